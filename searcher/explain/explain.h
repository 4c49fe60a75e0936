// The likeliest trees of a hit.

#pragma once

#include <vector>

#include "searcher/explain/tree.h"

namespace wfsearch {

// Up to `k` trees of `ref` that hold all of `terms`, likeliest first. `cost` is that of the
// likeliest, or a guess below it.
std::vector<Tree> Explain(const BoundQuery& query, DocRef ref, Mask terms, Cost cost, View view,
                          size_t k, Budget& budget);

}  // namespace wfsearch
