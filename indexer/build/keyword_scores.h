// The single-keyword scores of a grammar, all in one pass.
//
// With distances known, a keyword's score is that of its nearest occurrence. An occurrence inside
// a reused grammar lies at the slot's distance plus that grammar's own score, so reuse is never
// expanded. O(n log n) in the occurrences plus the keys of the grammars reused directly.

#pragma once

#include <span>
#include <vector>

#include "common/base/graph.h"
#include "common/base/status.h"
#include "indexer/build/compiled.h"
#include "indexer/build/costs.h"

namespace wfsearch {

struct KeywordScores {
  StringTable<uint32_t>::Builder keys;
  // By key. Until the skeleton is assembled, `occurrences` is an index into the vector below.
  std::vector<Posting> postings;
  std::vector<uint32_t> occurrences;  // As a Skeleton has them. Equal lists are there once.
  Graph terminals;                    // By key.
};

StatusOr<KeywordScores> ScoreKeywords(const Grammar& grammar, const Layout& layout,
                                      const Costs& costs,
                                      std::span<const CompiledGrammar* const> reused);

}  // namespace wfsearch
