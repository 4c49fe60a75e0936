#include "searcher/match/ancestors.h"

namespace wfsearch {

Ancestors::Ancestors(const BoundQuery& query, DocRef ref, Mask terms, Cost bound, Budget& budget)
    : ref_(ref), skeleton_(query.index().segment(ref).skeleton(ref.doc)) {
  const size_t size = RulePlace(skeleton_.rule_count());
  if (table_->masks.size() < size) table_->masks.resize(size);
  masks_ = table_->masks.data();

  // The terms that cost the whole bound by themselves, and so must come by a cheapest way.
  Mask tight = 0;
  const auto reach_node = [&](uint32_t node, Mask more) {
    if (Covers(masks_[node], more)) return;
    masks_[node] |= more;
    table_->nodes.push_back(node);
  };
  // The cheapest way to where the terms come from costs `least`.
  const auto reach_rule = [&](uint32_t number, Mask more, Cost least) {
    const Cost cost = skeleton_.least_through(number);
    if (cost > least) more &= ~tight;
    if (cost > bound || more == 0) return false;
    if (masks_[RulePlace(number)] == 0) table_->rules.push_back(number);
    masks_[RulePlace(number)] |= more;
    reach_node(skeleton_.rule(number).head, more);
    return true;
  };

  size_t steps = size / 16;
  ForEachTerm(terms, [&](uint32_t term) {
    const Posting* posting = query.Find(ref, term);
    if (posting == nullptr) return;
    if (posting->cost == bound && bound < kMaxCost) tight |= Bit(term);
    steps += query.ForEachOccurrence(ref, skeleton_, term, *posting, bound,
                                     [&](Skeleton::Occurrence at) {
                                       if (at.is_slot()) return reach_node(at.slot(), Bit(term));
                                       if (reach_rule(at.place, Bit(term), bound))
                                         masks_[RulePlace(at.place) + 1] |= Bit(term);
                                     });
  });
  budget.Spend(steps);
  for (size_t next = 0; next < table_->nodes.size(); ++next) {  // NOLINT: it grows.
    const uint32_t node = table_->nodes[next];
    if (!budget.Spend(2 + 2 * skeleton_.uses(node).size())) return;
    for (const uint32_t rule : skeleton_.uses(node)) {
      if (!reach_rule(rule, masks_[node], skeleton_.node(node).distance)) break;
    }
  }
}

Ancestors::~Ancestors() {
  constexpr size_t kLargestKept = 1 << 17;
  if (table_->masks.size() > kLargestKept) {
    table_.Drop();
    return;
  }
  for (const uint32_t node : table_->nodes) masks_[node] = 0;
  for (const uint32_t rule : table_->rules)
    masks_[RulePlace(rule)] = masks_[RulePlace(rule) + 1] = 0;
  table_->nodes.clear();
  table_->rules.clear();
}

}  // namespace wfsearch
