// The top k hits, by the Threshold Algorithm (section 4.3 of the paper; Fagin, Lotem and Naor).
//
// A query scores no better than any one of its terms, and postings are sorted by that score. So
// the position reached in a list bounds every doc not yet seen. Here one list, the one that
// worsens fastest, is read in order, and the others by random access. That gives each candidate a
// bound of its own, and candidates are scored best bound first, so no grammar is scored unless it
// could still be among the k. Bounds compare as hits do, by score, then relevance, then id, which
// settles most ties without scoring them.

#pragma once

#include <optional>
#include <vector>

#include "searcher/match/match.h"
#include "searcher/rank/best_hits.h"

namespace wfsearch {

// The first `k` hits after `after`, in order. `query` must be bound for `ranking`.
std::vector<Ranked> TopK(const BoundQuery& query, const Visibility& visibility, Ranking ranking,
                         size_t k, const std::optional<Cursor>& after, Budget& budget,
                         WorkCounts& counts);

}  // namespace wfsearch
