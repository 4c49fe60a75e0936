#include "searcher/engine.h"

#include <algorithm>
#include <map>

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

std::vector<UnknownTerm> FindUnknownTerms(const BoundQuery& bound, std::span<const QueryTerm> terms,
                                          const Visibility& visibility, Budget& budget) {
  constexpr size_t kSuggestions = 3;
  std::vector<UnknownTerm> unknown;
  for (size_t term = 0; term < terms.size(); ++term) {
    bool held = false;
    for (uint32_t segment = 0; segment < bound.index().segments().size() && !held; ++segment) {
      held = std::ranges::any_of(bound.lists(segment)[term].postings().docs,
                                 [&](uint32_t doc) { return visibility.Allows({segment, doc}); });
    }
    if (!held)
      unknown.push_back(
          {term, Respell(bound.index(), visibility, terms[term].word, kSuggestions, budget)});
  }
  return unknown;
}

std::vector<LabelCount> CountLabels(const Index& index, std::span<const Candidate> candidates,
                                    const std::vector<std::string>& keys) {
  std::map<std::string_view, size_t> counts;
  for (const Candidate& candidate : candidates) {
    if (!candidate.matches || keys.empty()) continue;
    const Segment& segment = index.segment(candidate.ref);
    for (const uint32_t label : segment.labels_and_facets_of(candidate.ref.doc)) {
      const std::string_view entry = segment.labels()[label];
      if (std::ranges::find(keys, SplitLabel(entry).first) != keys.end()) ++counts[entry];
    }
  }
  std::vector<LabelCount> sorted;
  for (const auto& [entry, count] : counts)
    sorted.push_back({SplitLabel(entry).first, SplitLabel(entry).second, count});
  std::ranges::sort(sorted, {}, [](const LabelCount& label) {
    return std::tuple(label.key, ~label.count, label.value);
  });
  return sorted;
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
  if (result.counts.candidates == 0 && budget.ok())
    result.unknown_terms = FindUnknownTerms(bound, result.terms, visibility, budget);
  if (options.near_misses > 0 || !options.count_labels.empty()) {
    result.counts.candidates = 0;
    std::vector<Candidate> candidates = MatchCandidates(bound, visibility, budget, result.counts);
    result.total = std::ranges::count_if(candidates, &Candidate::matches);
    result.label_counts = CountLabels(index, candidates, options.count_labels);
    result.near_misses =
        FindNearMisses(bound, result.terms, std::move(candidates), options.near_misses, budget);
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
