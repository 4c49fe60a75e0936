// Solves a whole query for one doc after another: with the right solver for each, and one solver
// for each reading of the query, since only docs that read it alike can share their parts' work.

#pragma once

#include <map>

#include "searcher/match/avoiding_solver.h"
#include "searcher/match/set_solver.h"

namespace wfsearch {

class QuerySolver {
 public:
  QuerySolver(SetSolver::Mode mode, Budget& budget) : mode_(mode), budget_(budget) {}

  // As SetSolver::Solve, but it may give a cost above `bound`. `reading` is the query For(ref).
  Cost Solve(const BoundQuery& reading, DocRef ref, Cost least = 0, Cost bound = kMaxCost) {
    if (reading.MustAvoid(ref)) {
      return avoiding_
          .try_emplace(&reading, reading, reading.all(), reading.forbidden(), mode_, budget_)
          .first->second.Solve(ref);
    }
    if (reading.all() == 0) return 0;
    return plain_.try_emplace(&reading, reading, reading.all(), mode_, budget_)
        .first->second.Solve(ref, least, bound);
  }

  size_t grammars_solved() const {
    size_t count = 0;
    for (const auto& [reading, solver] : plain_) count += solver.grammars_solved();
    for (const auto& [reading, solver] : avoiding_) count += solver.grammars_solved();
    return count;
  }

 private:
  SetSolver::Mode mode_;
  Budget& budget_;
  std::map<const BoundQuery*, SetSolver> plain_;
  std::map<const BoundQuery*, AvoidingSolver> avoiding_;
};

}  // namespace wfsearch
