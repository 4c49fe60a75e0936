#include "searcher/find/run_step.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <ranges>

namespace wfsearch {

void EnterStep(const Outline& outline, uint32_t node, RunPlan::Step& step) {
  const std::string_view name = outline.step(node);
  // "step" stands in for a missing label.
  if (name.empty() || (name == "step" && !step.step.empty())) return;
  step.step = name;
  step.file = outline.file(node);
  step.line = outline.line(node);
}

RunPlan::Step StepOf(const BoundQuery& query, DocRef ref, uint32_t rule, uint32_t term,
                     RunPlan::Step around) {
  const Segment& segment = query.index().segment(ref);
  const Outline outline = segment.outline(ref.doc);
  const Skeleton skeleton = segment.skeleton(ref.doc);
  absl::InlinedVector<std::span<const uint32_t>, 1> terminals;
  query.ForEachTerminals(ref, term,
                         [&](std::span<const uint32_t> some) { terminals.push_back(some); });
  const auto take = [&](Symbol symbol) {
    const bool holds = symbol.kind() == Symbol::kKeyword &&
                       std::ranges::any_of(terminals, [&](std::span<const uint32_t> some) {
                         return std::ranges::binary_search(some, symbol.index());
                       });
    if (holds) around.tool = outline.text(outline.terminals()[symbol.index()]);
    return holds;
  };

  around.term = term;
  const std::span<const Symbol> body = outline.body(rule);
  if (!std::ranges::any_of(body, take)) {
    for (const Symbol symbol : std::views::reverse(body)) {
      if (symbol.kind() != Symbol::kVariable || symbol.index() < skeleton.node_count()) continue;
      const uint32_t atom = skeleton.rule_count() + symbol.index() - skeleton.node_count();
      if (!std::ranges::any_of(outline.body(atom), take)) continue;
      EnterStep(outline, symbol.index(), around);
      break;
    }
  }
  if (around.step.empty()) {
    const uint32_t head = skeleton.rule(rule).head;
    around.file = outline.file(head);
    around.line = outline.line(head);
  }
  return around;
}

}  // namespace wfsearch
