// Answers that owe nothing to the engine's methods. Each takes a grammar without reuse.

#pragma once

#include <optional>

#include "tests/reference/repository.h"

namespace wfsearch::reference {

// The paper's Baseline: binarize, intersect with the query, and test the result for emptiness.
bool BaselineMatch(const Grammar& grammar, const std::vector<std::string>& terms);

// The `probability` score, by inclusion and exclusion over plain fixed-point iteration. Nothing if
// that does not settle, as for a critical grammar, or cancels to noise.
std::optional<double> Probability(const Grammar& grammar, const std::vector<std::string>& terms);

}  // namespace wfsearch::reference
