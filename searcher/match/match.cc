#include "searcher/match/match.h"

#include <algorithm>

#include "searcher/match/set_solver.h"

namespace wfsearch {

std::vector<Candidate> MatchCandidates(const BoundQuery& query, const Visibility& visibility,
                                       Budget& budget, WorkCounts& counts) {
  const Index& index = query.index();
  std::vector<Candidate> candidates;
  for (uint32_t segment = 0; segment < index.segments().size(); ++segment) {
    const std::span<const TermList> lists = query.lists(segment);
    const TermList& shortest = *std::ranges::min_element(
        lists, {}, [](const TermList& list) { return list.postings().size(); });
    for (const uint32_t doc : shortest.postings().docs) {
      if (!budget.Spend(lists.size())) return {};
      if (!visibility.Allows({segment, doc})) continue;
      ++counts.sorted_accesses;
      Candidate candidate{{segment, doc}, 0, true};
      const bool holds_all = std::ranges::all_of(lists, [&](const TermList& list) {
        if (&list != &shortest) ++counts.random_accesses;
        const Posting* posting = list.postings().Find(doc);
        if (posting == nullptr) return false;
        candidate.relevance += posting->relevance;
        candidate.matches &= posting->on_best_tree != 0 || lists.size() == 1;
        return true;
      });
      if (holds_all) candidates.push_back(candidate);
    }
  }
  counts.candidates += candidates.size();

  std::ranges::stable_sort(
      candidates, {}, [&](const Candidate& c) { return index.segment(c.ref).level(c.ref.doc); });
  SetSolver solver(query, query.all(), SetSolver::Mode::kMatch, budget);
  for (Candidate& candidate : candidates) {
    if (!candidate.matches) candidate.matches = solver.Matches(candidate.ref);
  }
  counts.grammars_scored += solver.grammars_solved();
  return candidates;
}

}  // namespace wfsearch
