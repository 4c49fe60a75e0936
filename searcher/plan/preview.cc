#include "searcher/plan/preview.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/grammar/kept_id.h"
#include "common/steps/json.h"
#include "common/text/unicode.h"
#include "searcher/plan/keyword_table.h"

namespace wfsearch {
namespace {

using flow::Term;
using steps::Runs;
using steps::Table;
using Kind = flow::TermNode::Kind;

// A workflow never runs another source's part of the same id.
std::optional<Table> TableOfModule(const Index& index, std::string_view id,
                                   std::string_view source) {
  std::optional<DocRef> ref = id.empty() ? std::nullopt : index.Find(id);
  const auto outline = [&] { return index.segment(*ref).outline(ref->doc); };
  if (ref && outline().source() != source)
    ref = index.Find(KeptId(std::string(id), std::string(source)));
  return ref && !outline().table().empty() ? std::optional(Table(outline().table().data()))
                                           : std::nullopt;
}

void AddSoftware(const Table& table, std::span<const Table::Software> rows, Preview::Step& step) {
  const auto earlier = std::ssize(step.software);
  for (const Table::Software& row : rows) {
    const std::string_view name = table.text(row.name);
    const auto end = step.software.begin() + earlier;
    if (const auto same =
            std::ranges::find(step.software.begin(), end, name, &Preview::Software::name);
        same != end) {
      same->is_main |= row.is_main != 0;
    } else {
      step.software.push_back(
          {name, table.text(row.version), table.text(row.declared_in), row.is_main != 0});
    }
  }
}

// With an ellipsis for each piece that is not known.
void WriteMessage(Term message, std::string& out) {
  if (out.size() > limits::kSummaryBytes) return;
  if (message->Is(flow::Operator::kAdd) || message->Is(flow::Operator::kText)) {
    for (const Term piece : message->operands) WriteMessage(piece, out);
  } else if (message->kind == Kind::kText) {
    out += message->text;
  } else {
    out += message->constant ? flow::Show(message, flow::Dialect::kMethods) : "…";
  }
}

// Workflows draw rules and boxes around theirs.
std::string OneLine(const std::string& message) {
  std::vector<std::string> words =
      absl::StrSplit(message, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  std::erase_if(words, [](const std::string& word) {
    return word.size() > 4 && word.find_first_not_of("~=-*#_") == std::string::npos;
  });
  return Shorten(absl::StrJoin(words, " "), limits::kSummaryBytes);
}

// A pattern often lists the items that a text may have, with commas between.
void CheckPattern(const std::string& name, const std::string& text, std::string_view pattern,
                  std::vector<Mistake>& mistakes) {
  if (pattern.empty()) return;
  // RE2 cannot look around. Without that a pattern only allows more.
  static const RE2 kLookaround(R"(\(\?<?[=!][^()]*\))");
  std::string plain(pattern);
  RE2::GlobalReplace(&plain, kLookaround, "");
  const RE2 allowed(plain, RE2::Quiet);
  if (!allowed.ok() || RE2::PartialMatch(text, allowed)) return;
  const std::vector<std::string> words =
      absl::StrSplit(plain, absl::ByAnyChar("^$()|,?*+"), absl::SkipEmpty());
  std::string nearest;
  for (const std::string& item :
       std::vector<std::string>(absl::StrSplit(text.substr(0, limits::kSummaryBytes), ','))) {
    if (nearest.empty() && std::ranges::count(words, item) == 0) nearest = Nearest(item, words);
  }
  mistakes.push_back({name,
                      fmt::format("'{}' does not fit the pattern of {}, {}",
                                  Shorten(text, limits::kNameBytes), name, Shorten(pattern, 80)),
                      RE2::PartialMatch(nearest, allowed) ? nearest : ""});
}

}  // namespace

StatusOr<std::unique_ptr<const Preview>> Preview::Of(const Index& index, DocRef ref,
                                                     const RunRequest& request, Budget& budget) {
  auto preview = std::make_unique<Preview>();
  const Outline outline = index.segment(ref).outline(ref.doc);
  if (outline.table().empty()) preview->made_ = MakeKeywordTable(index, ref, budget);
  const Table& table = preview->table_.emplace(outline.table().empty() ? preview->made_.data()
                                                                       : outline.table().data());
  ASSIGN_OR_RETURN(preview->given_,
                   ReadGiven(table, outline.title(), request, preview->terms_, preview->mistakes));
  preview->evaluator_.emplace(table, preview->terms_, preview->given_);
  preview->AddSteps(index, ref);
  preview->AddParameters();
  preview->AddChecks();
  budget.Spend(preview->evaluator_->work());
  RETURN_IF_ERROR(budget.status());
  return preview;
}

void Preview::AddSteps(const Index& index, DocRef ref) {
  const std::string_view source = index.segment(ref).outline(ref.doc).source();
  absl::flat_hash_map<uint32_t, std::optional<Table>> modules;
  steps.reserve(table_->steps().size());
  for (uint32_t row = 0; row < table_->steps().size(); ++row) {
    const Table::Step& step = table_->steps()[row];
    if (step.kind == Table::Step::kWorkflow) continue;
    const steps::Verdict verdict = evaluator_->Test(step.guard);
    if (step.kind == Table::Step::kProgram) {
      if (steps.empty()) continue;
      // A script is indexed with its extension and without.
      auto& programs = steps.back().programs;
      const std::string_view name = table_->text(step.tool);
      const auto is_same = [&](const auto& other) {
        return other.first == name.substr(0, name.rfind('.'));
      };
      std::erase_if(programs, is_same);
      programs.emplace_back(name, verdict);
      continue;
    }
    const auto [module, is_new] = modules.try_emplace(step.module);
    if (is_new) module->second = TableOfModule(index, table_->text(step.module), source);
    Step& added = steps.emplace_back(Step{row, verdict});
    AddSoftware(*table_, table_->software(step), added);
    if (module->second) AddSoftware(*module->second, module->second->software(), added);
    // What a workflow declares holds for the steps that declare nothing.
    if (added.software.empty()) AddSoftware(*table_, table_->software(), added);
  }
}

void Preview::AddParameters() {
  const steps::Given nothing;
  steps::Evaluator shipped(*table_, terms_, nothing);
  parameters.reserve(table_->parameters().size());
  for (const Table::Parameter& row : table_->parameters()) {
    if (row.is_option != 0) continue;
    const std::string name(table_->text(row.name));
    const Term usual = shipped.ValueOf(row.value);
    const Term value = evaluator_->ValueOf(row.value);
    Parameter& parameter = parameters.emplace_back(
        Parameter{.row = &row,
                  .usual = steps::ValueOf(usual),
                  .is_required = row.missing != Table::kNone && row.is_needed != 0,
                  .is_given = given_.contains(name)});
    parameter.value = value == usual ? parameter.usual : steps::ValueOf(value);
    if (row.choices != Table::kNone) {
      for (const Term choice : shipped.ValueOf(row.choices)->operands) {
        if (auto written = steps::ValueOf(choice)) parameter.choices.push_back(*std::move(written));
      }
    }
    if (parameter.is_given) CheckValue(parameter, value);
    if (row.missing == Table::kNone) continue;
    const bool is_nullable = (table_->nodes()[row.missing].traits & Table::kNullable) != 0;
    if (value == evaluator_->ValueOf(row.missing) || (value->kind == Kind::kNull && !is_nullable)) {
      checks.push_back({parameter.is_required
                            ? steps::Verdict{Runs::kYes}
                            : steps::Verdict{Runs::kMaybe, "whether this run reads it"},
                        fmt::format("'{}' must be given", name)});
    }
  }
}

void Preview::CheckValue(const Parameter& parameter, Term value) {
  const std::string name(table_->text(parameter.row->name));
  std::vector<std::string> choices;
  for (const SettingValue& choice : parameter.choices) choices.push_back(choice.Plain());
  if (choices.empty() && parameter.row->type == steps::ParameterType::kBoolean)
    choices = {"true", "false"};
  for (const Term item : value->kind == Kind::kList ? value->operands : std::vector{value}) {
    const std::optional<SettingValue> given = steps::ValueOf(item);
    if (!given || given->Is("null") || mistakes.size() >= kMostMistakes) continue;
    const std::string text = given->Plain();
    const std::string shown = Shorten(text, limits::kNameBytes);
    if (!choices.empty() && std::ranges::count(choices, text) == 0) {
      mistakes.push_back({name,
                          fmt::format("'{}' is no choice for {}, which takes {}", shown, name,
                                      Shorten(absl::StrJoin(choices, ", "), limits::kSummaryBytes)),
                          Nearest(text, choices)});
    } else if (int64_t number = 0; parameter.row->type == steps::ParameterType::kInteger &&
                                   item->kind == Kind::kText && !absl::SimpleAtoi(text, &number)) {
      mistakes.push_back({name, fmt::format("{} takes a whole number, not '{}'", name, shown)});
    } else if (item->kind == Kind::kText) {
      CheckPattern(name, text, table_->text(parameter.row->pattern), mistakes);
    }
  }
}

void Preview::AddChecks() {
  for (const Table::Check& row : table_->checks()) {
    Check check{evaluator_->Test(row.guard), "", table_->text(row.file), row.line};
    if (check.fails.runs == Runs::kNo) continue;
    if (row.message != Table::kNone) WriteMessage(evaluator_->ValueOf(row.message), check.message);
    check.message = OneLine(check.message);
    if (check.message.empty() || check.message == "…") check.message = "it stops with an error";
    const auto same = std::ranges::find_if(checks, [&](const Check& other) {
      return other.line == check.line && other.file == check.file && other.message == check.message;
    });
    if (same == checks.end()) {
      checks.push_back(std::move(check));
    } else if (check.fails.runs == Runs::kYes) {
      same->fails = check.fails;
    }
  }
}

}  // namespace wfsearch
