// Ranking a repository as the paper does.

#pragma once

#include <utility>

#include "tests/reference/score.h"

namespace wfsearch::reference {

using Ranking = std::vector<std::pair<Cost, std::string>>;  // Best first; ties by id.

Ranking ScoreEverything(const Repository& repository, const Terms& terms, size_t k);

// Reads all the lists in turn, and scores each new grammar whole with OptScore.
class ThresholdAlgorithm {
 public:
  explicit ThresholdAlgorithm(const Repository& repository);

  Ranking TopK(const Terms& terms, size_t k, size_t* random_accesses = nullptr) const;
  // The grammars that hold every term somewhere, in reuse order.
  std::vector<size_t> Candidates(const Terms& terms) const;

 private:
  struct Posting {
    Cost cost;
    size_t position;
  };
  bool HoldsAll(size_t position, const Terms& terms) const;

  const Repository& repository_;
  std::vector<std::vector<Posting>> lists_;  // By keyword.
  std::vector<std::vector<int>> held_;       // By grammar, sorted.
};

}  // namespace wfsearch::reference
