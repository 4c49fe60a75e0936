#include "searcher/rank/sure_terms.h"

#include <algorithm>

namespace wfsearch {

// Those that postings do not rule out.
Mask SureTerms::Possible(DocRef ref) const {
  Mask possible = 0;
  ForEachTerm(query_.with_negated(), [&](uint32_t term) {
    const Posting* posting = query_.Find(ref, term);
    if (posting != nullptr && posting->cost == 0 && posting->rarity == 0) possible |= Bit(term);
  });
  return possible;
}

Mask SureTerms::Of(DocRef ref) {
  // A stack, not recursion: reuse may be any number of levels deep.
  for (std::vector<DocRef> open = {ref}; !open.empty() && budget_.Spend(20);) {
    const DocRef doc = open.back();
    const Mask possible = Possible(doc);
    if (possible == 0 || known_.contains(doc.bits())) {
      known_.try_emplace(doc.bits(), 0);
      open.pop_back();
      continue;
    }
    const Skeleton skeleton = query_.index().segment(doc).skeleton(doc.doc);
    direct_.assign(skeleton.rule_count(), 0);
    marked_.assign(skeleton.node_count(), 0);
    sure_.assign(skeleton.node_count(), 0);
    budget_.Spend(skeleton.rule_count());
    query_.MarkOccurrences(doc, skeleton, possible, direct_, marked_);
    const size_t waiting = open.size();
    for (uint32_t slot = 0; skeleton.is_slot(slot); ++slot) {
      if (marked_[slot] == 0) continue;
      const DocRef reused = query_.index().Reused(doc, slot);
      if (const auto found = known_.find(reused.bits()); found != known_.end()) {
        sure_[slot] = found->second;
      } else {
        open.push_back(reused);
      }
    }
    // Its own rules are often enough.
    if (const Mask sure = Solve(skeleton, possible); sure == possible || open.size() == waiting) {
      known_[doc.bits()] = sure;
      open.resize(waiting - 1);
    }
  }
  return known_[ref.bits()];
}

// Only finite trees are runs, so a class starts with all that it may hold, and loses what one of
// its rules can do without.
Mask SureTerms::Solve(const Skeleton& skeleton, Mask possible) {
  for (uint32_t first = 0; first < skeleton.node_count(); first = skeleton.node(first).class_end) {
    if (skeleton.is_slot(first)) continue;
    const uint32_t end = skeleton.node(first).class_end;
    std::fill(sure_.begin() + first, sure_.begin() + end, possible);
    for (bool lost = true; std::exchange(lost, false);) {
      size_t steps = 0;
      for (uint32_t node = first; node < end; ++node) {
        Mask sure = sure_[node];
        for (uint32_t rule = skeleton.node(node).first_rule;
             sure != 0 && rule < skeleton.rules_end(node); ++rule) {
          Mask held = direct_[rule];
          for (const uint32_t child : skeleton.children(rule)) held |= sure_[child];
          sure &= held;
          steps += 1 + skeleton.children(rule).size();
        }
        lost |= std::exchange(sure_[node], sure) != sure && end - first > 1;
      }
      if (!budget_.Spend(steps + end - first)) return 0;
    }
  }
  return sure_.back();
}

}  // namespace wfsearch
