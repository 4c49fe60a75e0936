#include "searcher/preview_messages.h"

#include "common/base/limits.h"
#include "common/grammar/link.h"
#include "common/rpc/paging.h"

namespace wfsearch {
namespace {

using steps::Table;
using Response = v1::InspectResponse;

template <typename Message>
void WriteVerdict(const steps::Verdict& verdict, WireWriter& out) {
  out.Number(Message::kRunsFieldNumber, static_cast<uint64_t>(verdict.runs));
  out.TextIfAny(Message::kDependsOnFieldNumber, verdict.depends_on);
}

template <typename Message>
void WritePlace(std::string_view file, uint32_t line, std::string_view link, WireWriter& out) {
  if (file.empty()) return;
  out.Text(Message::kFileFieldNumber, file);
  out.Number(Message::kLineFieldNumber, line);
  if (!link.empty()) out.Text(Message::kUrlFieldNumber, FillLink(link, file, line));
}

void WritePath(const Table& table, uint32_t row, WireWriter& out) {
  if (row == Table::kNone) return;
  WritePath(table, table.steps()[row].parent, out);
  out.Text(Response::Step::kPathFieldNumber, table.text(table.steps()[row].label));
}

void WriteStep(const Table& table, const Preview::Step& step, std::string_view link,
               WireWriter& out) {
  using Message = Response::Step;
  const Table::Step& row = table.steps()[step.row];
  WritePath(table, step.row, out);
  out.Text(Message::kToolFieldNumber, table.text(row.tool));
  WriteVerdict<Message>(step.verdict, out);
  for (const Preview::Software& one : step.software) {
    out.Message(Message::kSoftwareFieldNumber, [&] {
      out.Text(Response::Software::kNameFieldNumber, one.name);
      out.TextIfAny(Response::Software::kVersionFieldNumber, one.version);
      out.Text(Response::Software::kDeclaredInFieldNumber, one.declared_in);
      if (one.is_main) out.Number(Response::Software::kMainFieldNumber, 1);
    });
  }
  for (const auto& program : step.programs) {
    out.Message(Message::kProgramsFieldNumber, [&] {
      out.Text(Response::Program::kNameFieldNumber, program.first);
      WriteVerdict<Response::Program>(program.second, out);
    });
  }
  if (row.is_dead != 0 && step.verdict.runs == steps::Runs::kNo)
    out.Number(Message::kNeverRunsFieldNumber, 1);
  WritePlace<Message>(table.text(row.file), row.line, link, out);
}

void WriteParameter(const Table& table, const Preview::Parameter& parameter, WireWriter& out) {
  using Message = Response::Parameter;
  out.Text(Message::kNameFieldNumber, table.text(parameter.row->name));
  out.Number(Message::kTypeFieldNumber, static_cast<uint64_t>(parameter.row->type));
  out.TextIfAny(Message::kDescriptionFieldNumber, table.text(parameter.row->description));
  if (parameter.usual && !parameter.usual->Is("null"))
    out.Text(Message::kDefaultValueFieldNumber, parameter.usual->Plain());
  if (parameter.value && !parameter.value->Is("null"))
    out.Text(Message::kValueFieldNumber, parameter.value->Plain());
  for (const SettingValue& choice : parameter.choices)
    out.Text(Message::kChoicesFieldNumber, choice.Plain());
  if (parameter.is_required) out.Number(Message::kRequiredFieldNumber, 1);
  if (parameter.is_given) out.Number(Message::kGivenFieldNumber, 1);
}

}  // namespace

StatusOr<RunRequest> ReadRunRequest(const v1::InspectRequest& request) {
  if (request.ByteSizeLong() > limits::kMiB)
    return Invalid("the request is larger than the limit of {} bytes", limits::kMiB);
  if (std::max(request.settings_size(), request.profiles_size()) > int{limits::kSettings})
    return Invalid("more settings or profiles than the limit of {}", limits::kSettings);
  RunRequest run{.params = request.params_json(),
                 .profiles = {request.profiles().begin(), request.profiles().end()}};
  for (const v1::InspectRequest::Setting& setting : request.settings()) {
    if (setting.name().empty()) return Invalid("a setting has no name");
    run.settings.push_back({setting.name(), setting.value()});
  }
  return run;
}

void WritePreview(const Preview& preview, std::string_view link, WireWriter& out) {
  const Table& table = preview.table();
  for (const Mistake& mistake : preview.mistakes) {
    out.Message(Response::kMistakesFieldNumber, [&] {
      out.Text(Response::Mistake::kNameFieldNumber, mistake.name);
      out.Text(Response::Mistake::kMessageFieldNumber, mistake.message);
      out.TextIfAny(Response::Mistake::kNearestFieldNumber, mistake.nearest);
    });
  }
  bool is_cut = table.header().is_cut != 0;
  // The steps have what the others leave of a page.
  const auto has_room = [&](size_t most) {
    is_cut |= out.size() > most;
    return out.size() <= most;
  };
  for (const Preview::Check& check : preview.checks) {
    if (!has_room(kPageBytes / 4)) break;
    const bool is_sure = check.fails.runs == steps::Runs::kYes;
    out.Message(
        is_sure ? Response::kFailingChecksFieldNumber : Response::kDoubtfulChecksFieldNumber, [&] {
          out.Text(Response::Check::kMessageFieldNumber, check.message);
          out.TextIfAny(Response::Check::kDependsOnFieldNumber, check.fails.depends_on);
          WritePlace<Response::Check>(check.file, check.line, link, out);
        });
  }
  for (const uint32_t name : table.profiles()) {
    if (has_room(kPageBytes / 2)) out.Text(Response::kProfilesFieldNumber, table.text(name));
  }
  for (const Preview::Parameter& parameter : preview.parameters) {
    if (!has_room(kPageBytes / 2)) break;
    out.Message(Response::kParametersFieldNumber, [&] { WriteParameter(table, parameter, out); });
  }
  for (const Preview::Step& step : preview.steps) {
    if (!has_room(kPageBytes)) break;
    out.Message(Response::kStepsFieldNumber, [&] { WriteStep(table, step, link, out); });
  }
  if (is_cut) out.Number(Response::kCutFieldNumber, 1);
}

}  // namespace wfsearch
