#include "indexer/analysis/summaries.h"

#include <algorithm>

namespace wfsearch::analysis {
namespace {

using flow::Statement;
using flow::Term;
using Kind = flow::TermNode::Kind;

enum class Use : uint8_t { kValue, kPresence };

// Gathers what some terms of one unit read.
class Gatherer {
 public:
  Gatherer(const CallGraph& graph, const std::vector<Summary>& summaries, uint32_t unit)
      : graph_(graph), summaries_(summaries), number_(unit) {}

  void Add(Term term, Use use) {
    if (term != nullptr && !term->constant && seen_.emplace(term, use).second)
      open_.emplace_back(term, use);
  }

  // The callee reads `reads`, and so does its caller, through the arguments.
  void AddThrough(const flow::Call& call, const Reads& reads) {
    for (const flow::Argument& argument : call.arguments) {
      if (reads.tested.contains(argument.name)) Add(argument.value, Use::kValue);
      if (reads.required.contains(argument.name)) Add(argument.value, Use::kPresence);
    }
    for (const flow::Argument& given : call.overrides) Add(given.value, Use::kValue);
    reads_.chooses |= reads.chooses;
    reads_.configured |= reads.configured;
  }

  Reads Finish() {
    while (!open_.empty()) {
      const auto [term, use] = open_.back();
      open_.pop_back();
      Visit(term, use);
    }
    return std::move(reads_);
  }

 private:
  void Visit(Term term, Use use) {
    if (term->kind == Kind::kParam) {
      (use == Use::kValue ? reads_.tested : reads_.required).insert(term->text);
      if (const flow::Input* input = graph_[number_].FindInput(term->text))
        Add(input->default_value, use);
    } else if (term->kind == Kind::kOutput) {
      VisitOutput(term, use);
    } else if (term->kind == Kind::kRefined) {
      Add(term->operands[0], use);
    } else if (term->kind == Kind::kSelect) {
      Add(term->operands[0], Use::kValue);
      Add(term->operands[1], use);
      Add(term->operands[2], use);
    } else if (term->Is(flow::Operator::kPresent)) {
      if (use == Use::kValue) Add(term->operands[0], Use::kPresence);
    } else if (use == Use::kValue || term->Is(flow::Operator::kIndex)) {
      for (const Term operand : term->operands) Add(operand, Use::kValue);
    }
    if (use == Use::kPresence) return;
    if (term->kind == Kind::kGlobal) reads_.globals.insert(term->text);
    reads_.configured |= term->kind == Kind::kConfigured;
    reads_.chooses |= term->kind >= Kind::kParam && term->kind <= Kind::kUnknown;
  }

  void VisitOutput(Term term, Use use) {
    const std::optional<uint32_t> index = graph_[number_].FindCall(term->index);
    if (!index) return;
    const Site& site = graph_[number_].sites[*index];
    if (site.callee == Site::kNone || graph_.InOneCycle(site.callee, number_) ||
        !graph_[site.callee].unit->outputs.contains(term->text))
      return;
    reads_.calls.insert(*index);
    const Summary& callee = summaries_[site.callee];
    AddThrough(site.statement->call,
               use == Use::kValue ? callee.output_values : callee.output_presence);
  }

  const CallGraph& graph_;
  const std::vector<Summary>& summaries_;
  uint32_t number_;
  Reads reads_;
  absl::flat_hash_set<std::pair<Term, Use>> seen_;
  std::vector<std::pair<Term, Use>> open_;
};

void AddCount(uint64_t& count, uint64_t more) { count = std::min(count + more, Summary::kMany); }

void AddCallee(const flow::Call& call, const Summary& callee, Summary& summary) {
  for (const auto& [name, uses] : callee.global_uses) AddCount(summary.global_uses[name], uses);
  summary.can_fail |= callee.can_fail;
  const bool leaves_out = std::ranges::any_of(callee.conditions.tested, [&](const auto& name) {
    return FindArgument(call, name) == nullptr;
  });
  summary.opens_settings |= callee.opens_settings || (call.open && leaves_out);
  if (callee.IsSensitive()) AddCount(summary.size, callee.size);
}

Summary SummarizeUnit(const CallGraph& graph, const std::vector<Summary>& summaries,
                      uint32_t number) {
  Summary summary;
  Gatherer conditions(graph, summaries, number);
  for (const Site& site : graph[number].sites) {
    const Statement& statement = *site.statement;
    summary.can_fail |= statement.kind == Statement::Kind::kFail;
    conditions.Add(statement.condition, Use::kValue);
    if (statement.kind != Statement::Kind::kCall) continue;
    AddCount(summary.size, 1);
    for (const flow::Argument& argument : statement.call.arguments) {
      if (argument.required) conditions.Add(argument.value, Use::kPresence);
    }
    if (site.callee == Site::kNone || graph.InOneCycle(site.callee, number)) continue;
    conditions.AddThrough(statement.call, summaries[site.callee].conditions);
    AddCallee(statement.call, summaries[site.callee], summary);
  }
  summary.conditions = conditions.Finish();

  for (const Use use : {Use::kValue, Use::kPresence}) {
    Gatherer outputs(graph, summaries, number);
    for (const auto& [name, term] : graph[number].unit->outputs) outputs.Add(term, use);
    (use == Use::kValue ? summary.output_values : summary.output_presence) = outputs.Finish();
  }
  for (const Reads* reads : {&summary.conditions, &summary.output_values}) {
    for (const std::string& name : reads->globals) AddCount(summary.global_uses[name], 1);
  }
  return summary;
}

}  // namespace

std::vector<Summary> Summarize(const CallGraph& graph) {
  std::vector<Summary> summaries(graph.size());
  for (const uint32_t number : graph.CalleesFirst())
    summaries[number] = SummarizeUnit(graph, summaries, number);
  return summaries;
}

}  // namespace wfsearch::analysis
