// Which terms each node of a grammar must supply itself, because nothing else in a tree could.
// A set that lacks one is of no use. Thirty optional steps with a term each then give one set, not
// 2^30.

#pragma once

#include <span>
#include <vector>

#include "searcher/match/bound_query.h"

namespace wfsearch {

class TermNeeds {
 public:
  // With so few terms, all the sets cost less than finding this.
  static bool IsWorthIt(Mask terms) { return std::popcount(terms) > 8; }

  // `direct` has the terms in each rule's own body. A tree of the start needs `required`.
  void Find(const Skeleton& skeleton, std::span<const Mask> direct,
            std::span<const Mask> slot_terms, Mask required, Budget& budget);

  Mask Of(uint32_t node) const { return needs_[node]; }
  // For each child of the rule: what the body must hold once that child is in. Valid until the next
  // call.
  std::span<const Mask> DueIn(const Skeleton& skeleton, uint32_t rule);

 private:
  std::vector<Mask> below_;  // By node: what its trees can hold.
  std::vector<Mask> needs_;
  std::vector<Mask> due_;
};

}  // namespace wfsearch
