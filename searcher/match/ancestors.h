// The part of one grammar that lies above the occurrences of some terms. It is found from those
// upward, so the rest of the grammar is never read.

#pragma once

#include <vector>

#include "searcher/match/bound_query.h"

namespace wfsearch {

class Ancestors {
 public:
  // Leaves out the rules and occurrences that no tree within `bound` has.
  Ancestors(const BoundQuery& query, DocRef ref, Mask terms, Cost bound, Budget& budget);

  DocRef ref() const { return ref_; }
  const Skeleton& skeleton() const { return skeleton_; }
  // The terms that some tree of it holds, though perhaps not together.
  Mask OfNode(uint32_t node) const { return masks_[node]; }
  Mask OfRule(uint32_t rule) const { return masks_[RulePlace(rule)]; }
  // Those in the rule's own body.
  Mask InBody(uint32_t rule) const { return masks_[RulePlace(rule) + 1]; }

 private:
  size_t RulePlace(uint32_t rule) const { return skeleton_.node_count() + 2 * size_t{rule}; }

  DocRef ref_;
  Skeleton skeleton_;
  std::vector<Mask> masks_;
};

}  // namespace wfsearch
