#include "searcher/find/run_step.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <optional>
#include <ranges>

#include "searcher/find/run_burden.h"

namespace wfsearch {

namespace {

// The module that the rule of a step runs.
std::optional<std::string_view> ToolOf(const Index& index, DocRef ref, uint32_t rule) {
  const Skeleton skeleton = index.segment(ref).skeleton(ref.doc);
  const std::span<const uint32_t> children = skeleton.children(rule);
  if (children.size() != 1 || !skeleton.is_slot(children[0])) return std::nullopt;
  const DocRef reused = index.Reused(ref, children[0]);
  const std::string_view title = index.segment(reused).titles()[reused.doc];
  if (!index.segment(reused).is_module(reused.doc) || title.empty()) return std::nullopt;
  return title;
}

}  // namespace

void EnterStep(const Outline& outline, uint32_t node, RunPlan::Step& step) {
  const std::string_view name = outline.step(node);
  if (name.empty() || (name == kUnnamedStep && !step.step.empty())) return;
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
    std::string_view text;
    bool is_label;
    std::optional<uint32_t> atom;
  };
  absl::InlinedVector<Holder, 8> holders;
  const auto look_in = [&](std::span<const Symbol> body, std::optional<uint32_t> atom) {
    for (const Symbol symbol : body) {
      if (symbol.kind() != Symbol::kKeyword ||
          std::ranges::none_of(terminals, [&](std::span<const uint32_t> some) {
            return std::ranges::binary_search(some, symbol.index());
          }))
        continue;
      const Outline::Terminal& terminal = outline.terminals()[symbol.index()];
      holders.push_back(
          {outline.text(terminal), terminal.field == static_cast<uint32_t>(Field::kLabel), atom});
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
      holders, {}, [&](const Holder& holder) { return burden::OfStep(holder.text, asked); });
  if (main != holders.end()) {
    around.tool = main->text;
    if (main->atom) {
      EnterStep(outline, *main->atom, around);
    } else if (main->is_label) {
      EnterStep(outline, skeleton.rule(rule).head, around);
      around.tool = ToolOf(query.index(), ref, rule).value_or(main->text);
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
