// The `probability` ranking: the chance that a run which ends holds every term, and no
// negated one. The paper calls this sum semantics, and finds it too costly.
//
// For each node, keep the chance of holding *exactly* each set of terms. A body's table is the
// product of its children's under union, and a variable's the weighted sum of its bodies'. Nothing
// is subtracted, so a chance of 1e-30 is as exact as one of 1/2. In a recursive class the sets are
// solved one at a time, each after its subsets, by Equations. With S -> A A and A -> 'x' | 'y', A
// has {x}: 1/2 and {y}: 1/2, so S has {x}: 1/4, {y}: 1/4 and {x, y}: 1/2.
//
// O(size * 4^terms) at worst, but tables are sparse, and nodes with no term below are skipped. With
// many terms, the sets that lack one which their node needs (needs.h) all count as the empty set.

#pragma once

#include <memory>

#include "searcher/match/bound_query.h"

namespace wfsearch {

class ProbabilityScorer {
 public:
  struct Score {
    Cost cost;  // kNever if no run matches.
    bool approximate;
  };

  ProbabilityScorer(const BoundQuery& query, Budget& budget);
  ~ProbabilityScorer();

  Score Of(DocRef ref);
  size_t grammars_solved() const;

 private:
  struct Solvers;
  std::unique_ptr<Solvers> solvers_;
};

}  // namespace wfsearch
