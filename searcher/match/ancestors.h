// The part of one grammar that lies above the occurrences of some terms. It is found from those
// upward, so the rest of the grammar is never read.

#pragma once

#include <vector>

#include "common/base/borrowed.h"
#include "searcher/match/bound_query.h"

namespace wfsearch {

class Ancestors {
 public:
  // A term is left out of the rules through which no tree within `bound` holds it.
  Ancestors(const BoundQuery& query, DocRef ref, Mask terms, Cost bound, Budget& budget);
  ~Ancestors();

  DocRef ref() const { return ref_; }
  const Skeleton& skeleton() const { return skeleton_; }
  // The terms that some tree of it holds, though perhaps not together.
  Mask OfNode(uint32_t node) const { return masks_[node]; }
  Mask OfRule(uint32_t rule) const { return masks_[RulePlace(rule)]; }
  // Those in the rule's own body.
  Mask InBody(uint32_t rule) const { return masks_[RulePlace(rule) + 1]; }

 private:
  // Clearing the masks of a whole pipeline would take longer than filling in the few that count. So
  // a table is all zero between users, and each wipes only what it wrote.
  struct Table {
    std::vector<Mask> masks;
    std::vector<uint32_t> nodes;  // Those that were reached, once for each time that they gained.
    std::vector<uint32_t> rules;
  };

  size_t RulePlace(uint32_t rule) const { return skeleton_.node_count() + 2 * size_t{rule}; }

  DocRef ref_;
  Skeleton skeleton_;
  Borrowed<Table> table_;
  Mask* masks_;
};

}  // namespace wfsearch
