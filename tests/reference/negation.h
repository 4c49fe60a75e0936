// Queries with NOT, by brute force: every set of terms that a run can hold is worked out, and the
// query is asked of each.

#pragma once

#include <optional>

#include "tests/reference/repository.h"

namespace wfsearch::reference {

struct NegatedQuery {
  std::vector<std::string> words;
  Set wanted = 0;
  std::vector<Set> forbidden;  // A run must not hold all of any of these.

  bool Accepts(Set held) const;
};

// The cost of the `best` score. Nothing if the grammar does not match.
std::optional<Cost> BestCost(const Repository& repository, size_t position,
                             const NegatedQuery& query);

// The `probability` score of a grammar without reuse. Nothing if it cannot be settled.
std::optional<double> Probability(const Grammar& grammar, const NegatedQuery& query);

}  // namespace wfsearch::reference
