// Tree subsumption (section 5 of the paper).
//
// A path runs from the root to a keyword, an empty rule or a folded branch. Tree U subsumes tree T
// if each path of U is a subsequence of a path of T of its own, with the same end, and each path of
// T has such a subsequence in U. The first half is a bipartite matching. With S -> S 'a' | 'b',
// r1(r2(b) a) subsumes r1(r1(r2(b) a) a), which only goes round once more. A tree is
// *representative* if no tree with a different bag of paths subsumes it.
//
// Beyond linear recursion a subsumer can be less likely than the tree, so it is not enough to look
// at the trees found so far. Instead we build, top down, the trees whose paths fit inside T's. A
// partial tree is dropped once it cannot cover every path of T, or its matching cannot grow. That
// is exponential at worst, and about linear when T has few places to cut.

#pragma once

#include <span>

#include "searcher/explain/tree_store.h"

namespace wfsearch {

enum class Verdict : uint8_t { kRepresentative, kSubsumed, kUnknown };

// Searches for a subsumer, within `budget`.
Verdict SearchForSubsumer(const TreeStore& store, uint32_t tree, View view, Budget& budget);

// Whether one of `others` subsumes the tree. kUnknown only if the trees are too large to write out,
// or the budget ends.
Verdict CompareWith(const TreeStore& store, uint32_t tree, std::span<const uint32_t> others,
                    Budget& budget);

}  // namespace wfsearch
