#include "searcher/match/match.h"

#include <algorithm>
#include <array>

#include "common/base/limits.h"
#include "searcher/match/query_solver.h"

namespace wfsearch {

std::optional<Estimate> EstimateOf(const BoundQuery& query, DocRef ref, Ranking ranking,
                                   WorkCounts& counts) {
  const std::span<const TermList> lists = query.wanted_lists(ref.segment);
  Estimate estimate;
  std::array<const Posting*, limits::kTerms> postings;  // NOLINT: filled as far as it is read.
  for (size_t term = 0; term < lists.size(); ++term) {
    if (term > 0) ++counts.random_accesses;
    postings[term] = lists[term].postings().Find(ref.doc);
    if (postings[term] == nullptr) return std::nullopt;
    estimate.relevance += postings[term]->relevance;
  }
  const BoundQuery& reading = query.For(ref);
  estimate.reading = &reading;
  bool on_best_tree = true;
  for (uint32_t term = 0; term < lists.size(); ++term) {
    const Posting* posting = &reading == &query ? postings[term] : reading.Find(ref, term);
    if (posting == nullptr) return std::nullopt;
    // Bounds on chances are loose, and a narrower term's need not be the tighter one.
    estimate.least =
        std::max({estimate.least, posting->LeastCost(ranking), postings[term]->LeastCost(ranking)});
    estimate.sum = Add(estimate.sum, posting->cost);
    on_best_tree &= posting->on_best_tree != 0;
  }
  estimate.exact = (on_best_tree || lists.size() == 1) && !reading.MustAvoid(ref);
  return estimate;
}

std::vector<Candidate> MatchCandidates(const BoundQuery& query, const Visibility& visibility,
                                       Budget& budget, WorkCounts& counts,
                                       const std::optional<std::vector<DocRef>>& known) {
  const Index& index = query.index();
  std::vector<Candidate> candidates;
  for (uint32_t segment = 0; segment < index.segments().size(); ++segment) {
    const std::span<const TermList> lists = query.wanted_lists(segment);
    // A query of NOT alone has every doc for a candidate.
    const PostingList* shortest = nullptr;
    for (const TermList& list : lists) {
      if (shortest == nullptr || list.postings().size() < shortest->size())
        shortest = &list.postings();
    }
    const size_t count = shortest == nullptr ? index.segments()[segment]->size() : shortest->size();
    for (uint32_t position = 0; position < count; ++position) {
      const DocRef ref = {segment, shortest == nullptr ? position : shortest->docs[position]};
      if (!budget.Spend(query.size())) return {};
      if (!visibility.Allows(ref)) continue;
      ++counts.sorted_accesses;
      if (const std::optional<Estimate> estimate = EstimateOf(query, ref, Ranking::kBest, counts))
        candidates.push_back({ref, estimate->relevance, estimate->exact, estimate->reading});
    }
  }
  counts.candidates += candidates.size();
  if (known) {
    for (Candidate& candidate : candidates)
      candidate.matches = std::ranges::binary_search(*known, candidate.ref);
    return candidates;
  }

  std::ranges::stable_sort(
      candidates, {}, [&](const Candidate& c) { return index.segment(c.ref).level(c.ref.doc); });
  QuerySolver solver(SetSolver::Mode::kMatch, budget);
  for (Candidate& candidate : candidates) {
    if (!candidate.matches)
      candidate.matches = solver.Solve(*candidate.reading, candidate.ref) != kNever;
  }
  counts.grammars_scored += solver.grammars_solved();
  return candidates;
}

}  // namespace wfsearch
