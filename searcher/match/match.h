// Every match in a namespace (section 3.3 of the paper): intersect the terms' lists, then run
// OptMatch on the candidates in reuse order, so that each grammar is solved before its users.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "searcher/match/bound_query.h"
#include "searcher/match/visibility.h"

namespace wfsearch {

struct WorkCounts {
  // The rest follows from the lengths of lists, and so would tell of docs that a filter hides.
  WorkCounts ToShow(const Visibility& visibility) const {
    return visibility.filters() ? WorkCounts{candidates} : *this;
  }

  uint64_t candidates = 0;  // Only those that the request may see.
  uint64_t sorted_accesses = 0;
  uint64_t random_accesses = 0;
  uint64_t grammars_scored = 0;
};

// What postings alone tell of a doc.
struct Estimate {
  const BoundQuery* reading = nullptr;  // The query For the doc.
  uint32_t relevance = 0;
  Cost least = 0;      // It costs no less under the ranking.
  Cost sum = 0;        // Of its terms' costs under `best`.
  bool exact = false;  // It matches, and under `best` at the cost `least`.
};

// Nothing if the doc lacks a term. Relevance counts every mention, even where a word is narrowed
// to the tool of that name.
std::optional<Estimate> EstimateOf(const BoundQuery& query, DocRef ref, Ranking ranking,
                                   WorkCounts& counts);

// A doc that holds every wanted term somewhere.
struct Candidate {
  DocRef ref;
  uint32_t relevance;
  bool matches;
  const BoundQuery* reading;
};

// Nothing is solved if the matches are `known`, in order.
std::vector<Candidate> MatchCandidates(const BoundQuery& query, const Visibility& visibility,
                                       Budget& budget, WorkCounts& counts,
                                       const std::optional<std::vector<DocRef>>& known = {});

}  // namespace wfsearch
