#include "indexer/languages/galaxy/model.h"

#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/javascript/interpolation.h"
#include "indexer/languages/shell/programs.h"
#include "indexer/languages/software/software.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::galaxy {
namespace {

// A Tool Shed id is host/repos/owner/repository/tool/version, where the version may be left out.
void SetToolId(std::string_view id, Step& step) {
  constexpr std::string_view kRepos = "/repos/";
  const size_t at = id.find(kRepos);
  step.tool = id;
  if (at == std::string_view::npos) return;
  software::AddToolShedId(id, step.software);
  step.keywords.push_back({Field::kTool, std::string(id)});
  if (std::ranges::count(id.substr(at + kRepos.size()), '/') > 2) {
    id = id.substr(0, id.rfind('/'));
    step.keywords.push_back({Field::kTool, std::string(id)});
  }
  step.tool = FileName(id);
}

void AddKeywords(Field field, const Value& texts, std::vector<Keyword>& keywords) {
  for (const Value& text : OneOrMany(texts)) {
    if (!text.text.empty()) keywords.push_back({field, text.text});
  }
}

// Of a tool that the file defines. Galaxy joins the lines of a `command`, which is a Cheetah
// template whose directives start with '#'.
std::string CommandOf(const Value& definition) {
  std::string command =
      javascript::ReplaceExpressions(definition["shell_command"].text, shell::kComputed);
  for (const absl::string_view line : absl::StrSplit(definition["command"].text, '\n')) {
    if (!absl::StartsWith(absl::StripLeadingAsciiWhitespace(line), "#"))
      absl::StrAppend(&command, line, " ");
  }
  return command;
}

About AboutOf(const Value& workflow) {
  About about{.summary = workflow["annotation"].text + workflow["doc"].text,
              .prose = workflow["readme"].text + "\n\n" + workflow["help"].text,
              .facets = {{"license", workflow["license"].text}}};
  for (const Value& line : workflow["doc"].items) about.summary += line.text + "\n";
  for (const Value& creator : workflow["creator"].items) {
    const std::string& name = creator["name"].text;
    about.facets.emplace_back(
        "author",
        name.empty() ? creator["givenName"].text + " " + creator["familyName"].text : name);
  }
  for (const Value& tag : workflow["tags"].items) about.facets.emplace_back("topic", tag.text);
  return about;
}

}  // namespace

void Document::Warn(uint32_t line, std::string_view cause) {
  file_.warnings.push_back(fmt::format("{}:{}: {}", path_, line, cause));
}

std::string Document::ModuleId(std::string_view name) {
  name = Trim(name);
  const std::string base =
      path_ + "#" + Shorten(Printable(name.empty() ? "subworkflow" : name), limits::kNameBytes);
  size_t& times = times_named_[base];
  if (++times == 1) return base;
  while (true) {
    std::string id = fmt::format("{}~{}", base, times);
    if (times_named_.try_emplace(id, 1).second) return id;
    ++times;
  }
}

Workflow Document::Begin(const Value& value, const std::string& id) const {
  flow::Unit unit{.id = id,
                  .title = TitleOf(value),
                  .line = std::max(value.line, 1U),
                  .is_module = id != path_};
  unit.keywords.push_back({Field::kTitle, unit.title});
  for (const char* field : {"annotation", "doc", "readme", "help"})
    AddKeywords(Field::kDescription, value[field], unit.keywords);
  AddKeywords(Field::kTag, value["tags"], unit.keywords);
  if (!unit.is_module) unit.about = AboutOf(value);
  return {.path = path_, .unit = std::move(unit)};
}

Step Document::BeginStep(const Value& value) {
  Step step{.line = value.line, .label = value["label"].text};
  for (const char* field : {"annotation", "doc"})
    AddKeywords(Field::kDescription, value[field], step.keywords);
  const Value& when = value["when"];
  step.when = Trim(when.text);
  if (when.is_list() || when.is_map())
    Warn(when.line, "'when' is not an expression; it is ignored");
  return step;
}

void Document::SetTool(Step& step, const Value& value, const Value& definition) {
  step.kind = Step::Kind::kTool;
  std::string_view id = Trim(TextOr(value["tool_id"], value["content_id"]));
  // The content id of a tool that the file defines is a UUID at best.
  if (definition.is_map() && value["tool_id"].text.empty())
    id = Trim(TextOr(definition["id"], definition["name"]));
  SetToolId(id, step);
  if (step.tool.empty()) Warn(step.line, "the step names no tool");
  // Galaxy writes the id as the name of a tool that it has not installed.
  for (const Value* name : {&value["name"], &definition["name"]}) {
    if (name->text != id && name->text != step.tool)
      AddKeywords(Field::kShownName, *name, step.keywords);
  }
  AddKeywords(Field::kDescription, definition["description"], step.keywords);
  AddKeywords(Field::kImage, definition["container"], step.keywords);
  for (const std::string& program : shell::ProgramsIn(CommandOf(definition)))
    step.keywords.push_back({Field::kTool, program});
  if (step.tool == kMapTool || step.tool == kPickTool || step.tool == kReadTool)
    step.state = value["state"].is_map() ? value["state"] : ToolState(value);
}

void Document::SetPick(Step& step, const Value& value) {
  step.kind = Step::Kind::kPick;
  step.state = value["state"].is_map() ? value["state"] : ToolState(value);
}

void Document::SetInput(Step& step, Step::Kind kind, std::string_view type, const Value& state) {
  step.kind = kind;
  step.optional = state["optional"].is_true();
  step.default_value = state["default"];
  if (kind != Step::Kind::kParameter || state["multiple"].is_true() || state["type"].is_list())
    return;
  step.type = type;
  step.restrictions = state["restrictions"];
}

std::optional<Step::Kind> InputKind(std::string_view type) {
  if (type == "data_input" || type == "input" || type == "data" || type == "File")
    return Step::Kind::kDataset;
  if (type == "data_collection_input" || type == "input_collection" || type == "data_collection" ||
      type == "collection") {
    return Step::Kind::kCollection;
  }
  if (type == "parameter_input" || type == "parameter") return Step::Kind::kParameter;
  return std::nullopt;
}

const std::string& TitleOf(const Value& workflow) {
  return TextOr(workflow["label"], workflow["name"]);
}

const std::string& TextOr(const Value& first, const Value& second) {
  return first.text.empty() ? second.text : first.text;
}

std::span<const Value> OneOrMany(const Value& value) {
  if (value.is_list()) return value.items;
  return {&value, value.is_null() ? 0U : 1U};
}

Value ToolState(const Value& step) {
  const Value& written = step["tool_state"];
  Value state = written.is_string() ? ParseJson("", written.text).value_or(Value()) : written;
  // Older exports encode each member once more.
  for (Value& member : state.items) {
    if (!member.is_string() || !member.text.starts_with('{')) continue;
    if (StatusOr<Value> inner = ParseJson("", member.text); inner.ok()) {
      inner->key = std::move(member.key);
      member = *std::move(inner);
    }
  }
  return state;
}

std::string Quoted(std::string_view text) {
  return "'" + Printable(Shorten(text, limits::kNameBytes)) + "'";
}

}  // namespace wfsearch::galaxy
