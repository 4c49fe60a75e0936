// What the `probability` ranking needs from the indexer.
//
// That ranking counts only runs that end. If Z(A) is the chance that A ends, then giving each rule
// the probability p * Z(body) / Z(head) makes a grammar whose runs all end, with just the odds of
// the original's finite runs. The searcher then never sees an endless one.

#pragma once

#include <span>
#include <vector>

#include "indexer/build/keyword_scores.h"

namespace wfsearch {

struct Chances {
  std::vector<double> of_rule;  // As Skeleton::chances.
  double log2_ending = 0;       // Z of the start.
};

StatusOr<Chances> ComputeChances(const Layout& layout, std::span<const Outline::Summary> reused);

// Sets each posting's rarity, from an upper bound on the chance that a run holds the key. The
// bound is exact without recursion. With it, iterating down from 1 gives a bound at every step.
void BoundKeywordChances(const Layout& layout, const Chances& chances,
                         std::span<const CompiledGrammar* const> reused, KeywordScores& scores);

}  // namespace wfsearch
