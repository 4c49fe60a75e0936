#include "searcher/match/ancestors.h"

#include <absl/container/inlined_vector.h>

namespace wfsearch {

Ancestors::Ancestors(const BoundQuery& query, DocRef ref, Mask terms, Cost bound, Budget& budget)
    : ref_(ref),
      skeleton_(query.index().segment(ref).skeleton(ref.doc)),
      masks_(RulePlace(skeleton_.rule_count())) {
  using Occurrence = Skeleton::Occurrence;
  absl::InlinedVector<uint32_t, 64> open;
  const auto reach_node = [&](uint32_t node, Mask more) {
    if (Covers(masks_[node], more)) return;
    masks_[node] |= more;
    open.push_back(node);
  };
  const auto reach_rule = [&](uint32_t number, Mask more) {
    const Skeleton::Rule& rule = skeleton_.rule(number);
    const Cost cost = skeleton_.is_further_round(number) ? rule.cost - kHalving : rule.cost;
    if (Add(cost, skeleton_.node(rule.head).distance) > bound) return;
    masks_[RulePlace(number)] |= more;
    reach_node(rule.head, more);
  };

  size_t steps = masks_.size() / 16;
  ForEachTerm(terms, [&](uint32_t term) {
    const Posting* posting = query.Find(ref, term);
    if (posting == nullptr) return;
    steps += query.ForEachOccurrence(ref, skeleton_, term, *posting, bound, [&](Occurrence at) {
      if (at.is_slot()) return reach_node(at.slot(), Bit(term));
      masks_[RulePlace(at.place) + 1] |= Bit(term);
      reach_rule(at.place, Bit(term));
    });
  });
  budget.Spend(steps);
  while (!open.empty()) {
    const uint32_t node = open.back();
    open.pop_back();
    if (!budget.Spend(2 + 2 * skeleton_.uses(node).size())) return;
    for (const uint32_t rule : skeleton_.uses(node)) reach_rule(rule, masks_[node]);
  }
}

}  // namespace wfsearch
