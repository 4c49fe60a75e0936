#include "indexer/analysis/calls.h"

#include <algorithm>
#include <optional>
#include <set>

#include "common/base/limits.h"
#include "common/steps/substitute.h"

namespace wfsearch::analysis {
namespace {

using flow::Statement;
using flow::Term;

// The Globals whose defaults tie them to others.
std::set<std::string> Entangled(const flow::Globals& globals) {
  std::set<std::string> names;
  flow::TermWalk walk;
  for (const auto& [name, input] : globals.inputs) {
    if (input.default_value == nullptr || input.default_value->constant) continue;
    names.insert(name);
    walk(input.default_value, [&](Term part) {
      if (part->kind == flow::TermNode::Kind::kGlobal) names.insert(part->text);
      return true;
    });
  }
  return names;
}

class Expander {
 public:
  Expander(const CallGraph& graph, const std::vector<Summary>& summaries, uint32_t entry,
           const Limits& limits, flow::Terms& terms)
      : graph_(graph),
        summaries_(summaries),
        entry_(entry),
        globals_(graph[entry].unit->globals.get()),
        limits_(limits),
        terms_(terms),
        values_(graph, entry, limits.evaluations, terms, result_.subjects) {}

  Expansion Run() {
    AddUnit({&values_.entry(), terms_.Boolean(true)});
    // Checks come last, so that a setting is shown where it decides a step.
    result_.tests = values_.tests();
    for (const auto& [context, site] : checks_) {
      const Term fails = terms_.And(context.runs, values_.Runs(*context.top, site));
      if (!fails->IsFalse()) result_.failures.push_back(fails);
    }
    result_.loops = values_.loops();
    result_.retreated |= values_.retreated();
    return std::move(result_);
  }

 private:
  struct Context {
    Frame* top;
    Term runs;
    size_t depth = 0;
    bool outputs_matter = false;
  };

  void AddUnit(const Context& context) {
    const std::vector<Site>& sites = graph_[context.top->unit].sites;
    for (uint32_t index = 0; index < sites.size(); ++index) {
      const Statement::Kind kind = sites[index].statement->kind;
      if (kind == Statement::Kind::kFail && values_.FrameAround(*context.top, index).loop == 0)
        checks_.emplace_back(context, index);
      if (kind != Statement::Kind::kCall) continue;
      const Term runs = terms_.And(context.runs, values_.Runs(*context.top, index));
      if (!runs->IsFalse()) AddCall(context, index, runs);
    }
  }

  void AddCall(const Context& context, uint32_t index, Term runs) {
    Frame& top = *context.top;
    const Site& site = graph_[top.unit].sites[index];
    Step step{.unit = top.unit, .site = &site, .depth = static_cast<uint8_t>(context.depth)};
    const Summary& caller = summaries_[top.unit];
    const bool outputs_matter =
        caller.conditions.calls.contains(index) ||
        (context.outputs_matter && caller.output_values.calls.contains(index));
    Frame& frame = values_.FrameAround(top, index);
    bool varies = false;
    if (site.callee != Site::kNone) {
      const Summary& callee = summaries_[site.callee];
      const bool in_cycle = graph_.InOneCycle(site.callee, top.unit);
      if (graph_.InOneCycle(site.callee, entry_)) {
        step.link = Step::Link::kRecurse;
      } else if (!in_cycle && !IsIndependent(frame, site, outputs_matter)) {
        const bool fits = callee.size <= limits_.callee_steps && context.depth < limits::kNesting &&
                          result_.steps.size() + callee.size <= limits_.steps;
        result_.retreated |= !fits;
        if (fits) step.link = Step::Link::kSpecialise;
      }
      const bool is_whole = step.link != Step::Link::kSpecialise;
      varies = is_whole && (callee.conditions.chooses || in_cycle);
      if (is_whole && site.statement->call.open && callee.HasSettings())
        step.scope = top.scope + site.statement->call.label;
    }
    result_.guards.push_back({runs, varies ? frame.loop : 0});
    if (result_.steps.emplace_back(std::move(step)).link == Step::Link::kSpecialise)
      AddUnit({&values_.CalleeFrame(top, index), runs, context.depth + 1, outputs_matter});
  }

  // Whether the callee does here just what it does by itself, whatever else the run does.
  bool IsIndependent(Frame& frame, const Site& site, bool outputs_matter) {
    const Summary& callee = summaries_[site.callee];
    if (!callee.IsSensitive()) return true;
    if (callee.can_fail || (outputs_matter && callee.conditions.chooses)) return false;
    // A setting is made once for all rounds.
    if (frame.loop != 0 && callee.HasSettings()) return false;
    const flow::Call& call = site.statement->call;
    for (const std::string& name : callee.conditions.tested) {
      if (!call.open || FindArgument(call, name) != nullptr) return false;
    }
    for (const std::string& name : callee.conditions.required) {
      const flow::Argument* argument = FindArgument(call, name);
      if (argument != nullptr &&
          !terms_.Present(values_.Evaluate(frame, argument->value))->IsTrue())
        return false;
    }
    for (const Frame* top = frame.top; top->call != nullptr; top = top->caller->top) {
      if (!top->call->overrides.empty()) return false;
    }
    return call.overrides.empty() && !SharesGlobals(site.callee);
  }

  bool SharesGlobals(uint32_t unit) {
    const Summary& callee = summaries_[unit];
    if (callee.global_uses.empty() && !callee.conditions.configured) return false;
    if (graph_[unit].unit->globals.get() != globals_) return true;
    if (globals_ != nullptr && globals_->configures) return true;
    if (!entangled_)
      entangled_ = globals_ != nullptr ? Entangled(*globals_) : std::set<std::string>();
    return std::ranges::any_of(callee.global_uses, [&](const auto& entry) {
      const auto& [name, uses] = entry;
      return uses == Summary::kMany || summaries_[entry_].global_uses.at(name) > uses ||
             entangled_->contains(name);
    });
  }

  const CallGraph& graph_;
  const std::vector<Summary>& summaries_;
  uint32_t entry_;
  const flow::Globals* globals_;
  const Limits& limits_;
  flow::Terms& terms_;
  Expansion result_;
  Values values_;
  std::vector<std::pair<Context, uint32_t>> checks_;  // The sites of Fails.
  std::optional<std::set<std::string>> entangled_;
};

}  // namespace

Expansion Expand(const CallGraph& graph, const std::vector<Summary>& summaries, uint32_t entry,
                 const Limits& limits, flow::Terms& terms) {
  return Expander(graph, summaries, entry, limits, terms).Run();
}

}  // namespace wfsearch::analysis
