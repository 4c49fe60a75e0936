#include "searcher/engine.h"

#include <algorithm>

#include "common/text/keys.h"
#include "searcher/explain/explain.h"
#include "searcher/match/set_solver.h"

namespace wfsearch {
namespace {

// Stray punctuation holds for any imported workflow, and is no part of why it matched.
Mask TermsToExplain(const Index& index, std::span<const QueryTerm> terms, DocRef ref) {
  Mask mask = 0;
  for (size_t term = 0; term < terms.size(); ++term) {
    if (terms[term].lookups.back().key == kAnythingKey) {
      const Segment& segment = index.segment(ref);
      if (std::ranges::binary_search(segment.keys_of(ref.doc), segment.FindKey(kAnythingKey)))
        continue;
    }
    mask |= Bit(term);
  }
  return mask;
}

std::vector<Tree> TreesOf(const BoundQuery& bound, std::span<const QueryTerm> terms, DocRef ref,
                          std::optional<Cost> cost, View view, size_t k, Budget& budget) {
  const Mask wanted = TermsToExplain(bound.index(), terms, ref);
  if (!cost) cost = SetSolver(bound, wanted, SetSolver::Mode::kScore, budget).Solve(ref);
  return *cost == kNever ? std::vector<Tree>()
                         : Explain(bound, ref, wanted, *cost, view, k, budget);
}

}  // namespace

StatusOr<SearchResult> Search(const Index& index, const Query& query, const SearchOptions& options,
                              Budget& budget) {
  SearchResult result;
  ASSIGN_OR_RETURN(result.terms, PlanQuery(query.terms));
  const BoundQuery bound(index, result.terms, options.ranking, budget);
  const Visibility visibility(index, query.filter, query.scope);
  const std::vector<Ranked> ranked =
      TopK(bound, visibility, options.ranking, options.k, options.after, budget, result.counts);
  result.hits.reserve(ranked.size());
  for (const Ranked& rank : ranked) {
    Hit& hit = result.hits.emplace_back(Hit{rank});
    if (options.trees == 0 || !budget.ok()) continue;
    const auto cost = options.ranking == Ranking::kBest ? std::optional(rank.cost) : std::nullopt;
    hit.trees = TreesOf(bound, result.terms, rank.ref, cost, options.view, options.trees, budget);
  }
  RETURN_IF_ERROR(budget.status());
  return result;
}

StatusOr<MatchResult> Match(const Index& index, const Query& query, Budget& budget) {
  ASSIGN_OR_RETURN(const std::vector<QueryTerm> terms, PlanQuery(query.terms));
  const BoundQuery bound(index, terms, Ranking::kBest, budget);
  MatchResult result;
  for (const Candidate& candidate : MatchCandidates(
           bound, Visibility(index, query.filter, query.scope), budget, result.counts)) {
    if (candidate.matches) result.matches.push_back(candidate.ref);
  }
  RETURN_IF_ERROR(budget.status());
  std::ranges::sort(result.matches, {}, [&](DocRef ref) { return index.id(ref); });
  return result;
}

StatusOr<ExplainResult> Explain(const Index& index, std::string_view id, const Query& query,
                                View view, size_t k, Budget& budget) {
  ExplainResult result;
  ASSIGN_OR_RETURN(result.terms, PlanQuery(query.terms));
  const std::optional<DocRef> ref = index.Find(id);
  if (!ref || !Visibility(index, query.filter, Scope::kAll).Allows(*ref))
    return Error(Code::kNotFound, "no grammar has the id '{}'", id);
  const BoundQuery bound(index, result.terms, Ranking::kBest, budget);
  if (budget.ok()) result.trees = TreesOf(bound, result.terms, *ref, std::nullopt, view, k, budget);
  RETURN_IF_ERROR(budget.status());
  return result;
}

}  // namespace wfsearch
