// Every match in a namespace (section 3.3 of the paper): intersect the terms' lists, then run
// OptMatch on the candidates in reuse order, so that each grammar is solved before its users.

#pragma once

#include <cstdint>
#include <vector>

#include "searcher/match/bound_query.h"
#include "searcher/match/visibility.h"

namespace wfsearch {

// Counts only docs that the request may see, so that it tells nothing of the others.
struct WorkCounts {
  uint64_t candidates = 0;
  uint64_t sorted_accesses = 0;
  uint64_t random_accesses = 0;
  uint64_t grammars_scored = 0;
};

// A doc that holds every term somewhere.
struct Candidate {
  DocRef ref;
  uint32_t relevance;
  bool matches;
};

std::vector<Candidate> MatchCandidates(const BoundQuery& query, const Visibility& visibility,
                                       Budget& budget, WorkCounts& counts);

}  // namespace wfsearch
