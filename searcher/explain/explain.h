// topKRep (section 5 of the paper): the likeliest representative trees of a hit.
//
// The subtrees of a representative tree are representative, so the Enumerator is made to drop
// every other subtree as it is built. Only finitely many remain, so the list ends by itself. How a
// tree is judged depends on its own rules:
//   not recursive   it is representative, with no test;
//   otherwise       search for a subsumer, within a share of the budget;
//   if that fails   a linear tree can only be subsumed by a likelier one (Theorem 5), so compare
//                   it with those; any other tree is kept, and marked as not proven.

#pragma once

#include <vector>

#include "searcher/explain/tree.h"

namespace wfsearch {

// Up to `k` trees of `ref` that hold all of `terms` and none of `avoided`, likeliest first. `cost`
// is that of the likeliest such tree, representative or not.
std::vector<Tree> Explain(const BoundQuery& query, DocRef ref, Mask terms, Cost cost, View view,
                          size_t k, Budget& budget, Mask avoided = 0);

// The same for trees that hold `terms`, and nothing that the query forbids.
std::vector<Tree> ExplainAvoiding(const BoundQuery& query, DocRef ref, Mask terms, View view,
                                  size_t k, Budget& budget);

}  // namespace wfsearch
