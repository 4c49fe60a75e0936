#include "searcher/find/run_step.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <ranges>
#include "searcher/find/run_burden.h"
#include <optional>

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
                     const QueryTerm& asked, RunPlan::Step around) {
  const Segment& segment = query.index().segment(ref);
  const Outline outline = segment.outline(ref.doc);
  const Skeleton skeleton = segment.skeleton(ref.doc);
  absl::InlinedVector<std::span<const uint32_t>, 1> terminals;
  query.ForEachTerminals(ref, term,
                         [&](std::span<const uint32_t> some) { terminals.push_back(some); });
  struct Holder {
    std::string_view tool;
    std::optional<uint32_t> atom;
  };
  absl::InlinedVector<Holder, 8> holders;
  const auto look_in = [&](std::span<const Symbol> body, std::optional<uint32_t> atom) {
    for (const Symbol symbol : body) {
      if (symbol.kind() == Symbol::kKeyword &&
          std::ranges::any_of(terminals, [&](std::span<const uint32_t> some) {
            return std::ranges::binary_search(some, symbol.index());
          }))
        holders.push_back({outline.text(outline.terminals()[symbol.index()]), atom});
    }
  };
  look_in(outline.body(rule), std::nullopt);
  // Later steps win ties, as they do among a rule's children.
  for (const Symbol symbol : std::views::reverse(outline.body(rule))) {
    if (symbol.kind() == Symbol::kVariable && symbol.index() >= skeleton.node_count())
      look_in(outline.body(skeleton.rule_count() + symbol.index() - skeleton.node_count()),
              symbol.index());
  }

  around.term = term;
  const auto main = std::ranges::min_element(
      holders, {}, [&](const Holder& holder) { return burden::OfStep(holder.tool, asked); });
  if (main != holders.end()) {
    around.tool = main->tool;
    if (main->atom) EnterStep(outline, *main->atom, around);
  }
  if (around.step.empty()) {
    const uint32_t head = skeleton.rule(rule).head;
    around.file = outline.file(head);
    around.line = outline.line(head);
  }
  return around;
}

}  // namespace wfsearch
