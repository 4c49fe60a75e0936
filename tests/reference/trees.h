// Representative trees by brute force, straight from the definitions.

#pragma once

#include <functional>
#include <optional>

#include "tests/reference/repository.h"

namespace wfsearch::reference {

struct BruteTree {
  std::string text;  // As Canonical gives it, with names.
  double probability;
  Set terms;
  std::vector<std::vector<std::string>> paths;  // Sorted.
};

// Every representative matching tree with at most `height` nodes on a path, and at most `leaves`
// paths. A subsumer is within both limits too, so the answer is exact. Nothing if there are too
// many trees to try. The grammar has no reuse, and its variables have distinct names. A tree
// matches if it has every term, or else if `accepts` says so.
std::optional<std::vector<BruteTree>> RepresentativeTrees(
    const Grammar& grammar, const std::vector<std::string>& terms, bool focused, size_t height,
    size_t leaves, const std::function<bool(Set)>& accepts = {});

}  // namespace wfsearch::reference
