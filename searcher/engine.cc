#include "searcher/engine.h"

#include <algorithm>
#include <map>

#include "common/text/keys.h"
#include "common/text/operators.h"
#include "searcher/explain/explain.h"
#include "searcher/match/set_solver.h"

namespace wfsearch {
namespace {

bool AnyVisible(const Visibility& visibility, uint32_t segment, const TermList& list) {
  return std::ranges::any_of(list.postings().docs,
                             [&](uint32_t doc) { return visibility.Allows({segment, doc}); });
}

// The keywords of hidden workflows do not count, or an operator would give them away.
StatusOr<std::vector<QueryTerm>> Plan(const Index& index, const Query& query, Budget& budget) {
  std::optional<Visibility> visibility;
  return PlanWithOperators(query.terms, [&](const Lookup& keyword) {
    if (!visibility) visibility.emplace(index, query.filter, Scope::kAll);
    return IsHeld(index, *visibility, keyword, budget);
  });
}

// Stray punctuation holds for any imported workflow, and is no part of why it matched.
Mask TermsToExplain(const Index& index, std::span<const QueryTerm> terms, DocRef ref) {
  Mask mask = 0;
  for (size_t term = 0; term < terms.size(); ++term) {
    if (terms[term].negation != 0) break;
    if (terms[term].lookups.back().key == kAnythingKey) {
      if (index.segment(ref).FindPosting(kAnythingKey, ref.doc) != nullptr) continue;
    }
    mask |= Bit(term);
  }
  return mask;
}

std::vector<Tree> TreesOf(const BoundQuery& bound, std::span<const QueryTerm> terms, DocRef ref,
                          std::optional<Cost> cost, View view, size_t k, Budget& budget) {
  const BoundQuery& reading = bound.For(ref);
  const Mask wanted = TermsToExplain(bound.index(), terms, ref);
  if (wanted == 0 || reading.MustAvoid(ref))
    return ExplainAvoiding(reading, ref, wanted, view, k, budget);
  if (!cost) cost = SetSolver(reading, wanted, SetSolver::Mode::kScore, budget).Solve(ref);
  return *cost == kNever ? std::vector<Tree>()
                         : Explain(reading, ref, wanted, *cost, view, k, budget);
}

// The links of a compound, and the words of a negated phrase, are one term to whoever asked.
class ShownTerms {
 public:
  // Leaves one of each in `terms`.
  explicit ShownTerms(std::vector<QueryTerm>& terms) {
    const auto alike = [](const QueryTerm& a, const QueryTerm& b) {
      return a.text == b.text && a.negation == b.negation;
    };
    if (std::ranges::adjacent_find(terms, alike) == terms.end()) return;
    places_.push_back(0);
    for (size_t term = 1; term < terms.size(); ++term)
      places_.push_back(places_.back() + (alike(terms[term - 1], terms[term]) ? 0 : 1));
    terms.erase(std::ranges::unique(terms, alike).begin(), terms.end());
  }

  uint32_t Of(size_t term) const {
    return places_.empty() ? static_cast<uint32_t>(term) : places_[term];
  }
  void Renumber(std::vector<Tree>& trees) const {
    if (places_.empty()) return;
    for (Tree& tree : trees) {
      for (Tree::Node& node : tree.nodes)
        ForEachTerm(std::exchange(node.terms, 0),
                    [&](uint32_t term) { node.terms |= Bit(Of(term)); });
    }
  }

 private:
  std::vector<uint32_t> places_;  // Empty if all differ.
};

void ShowTermsOnce(SearchResult& result) {
  const ShownTerms shown(result.terms);
  for (Hit& hit : result.hits) shown.Renumber(hit.trees);
  for (NearMiss& miss : result.near_misses) {
    for (NearMiss::Need& need : miss.needs) need.term = shown.Of(need.term);
  }
  std::vector<UnknownTerm>& unknown = result.unknown_terms;
  for (UnknownTerm& one : unknown) one.term = shown.Of(one.term);
  unknown.erase(std::ranges::unique(unknown, {}, &UnknownTerm::term).begin(), unknown.end());
}

std::vector<UnknownTerm> FindUnknownTerms(const BoundQuery& bound, std::span<const QueryTerm> terms,
                                          const Query& query, const Visibility& visibility,
                                          Budget& budget) {
  constexpr size_t kSuggestions = 3;
  const Index& index = bound.index();
  std::vector<UnknownTerm> unknown;
  ForEachTerm(bound.all(), [&](uint32_t term) {
    const auto is_held = [&](const Visibility& within) {
      for (uint32_t segment = 0; segment < index.segments().size(); ++segment) {
        if (AnyVisible(within, segment, bound.lists(segment)[term])) return true;
      }
      return false;
    };
    if (is_held(visibility)) return;
    unknown.push_back({term, Respell(index, visibility, terms[term].word, kSuggestions, budget),
                       is_held(Visibility(index, query.filter, Scope::kAll))});
  });
  return unknown;
}

}  // namespace

bool IsHeld(const Index& index, const Visibility& visibility, const Lookup& lookup,
            Budget& budget) {
  for (uint32_t segment = 0; segment < index.segments().size(); ++segment) {
    const TermList list(*index.segments()[segment], {&lookup, 1}, Ranking::kBest, budget);
    if (budget.Spend(20 + list.postings().size()) && AnyVisible(visibility, segment, list))
      return true;
  }
  return false;
}

std::vector<LabelCount> CountLabels(const Index& index, std::span<const DocRef> docs,
                                    const std::vector<std::string>& keys) {
  std::map<std::string_view, size_t> counts;
  for (const DocRef ref : docs) {
    if (keys.empty()) break;
    const Segment& segment = index.segment(ref);
    for (const uint32_t label : segment.labels_and_facets_of(ref.doc)) {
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

StatusOr<SearchResult> Search(const Index& index, const Query& query, const SearchOptions& options,
                              Budget& budget) {
  SearchResult result;
  ASSIGN_OR_RETURN(result.terms, Plan(index, query, budget));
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
    result.unknown_terms = FindUnknownTerms(bound, result.terms, query, visibility, budget);
  // How many more were seen before the search stopped depends on hidden docs too.
  if (visibility.filters() && ranked.size() == options.k) result.counts.candidates = ranked.size();
  if (options.near_misses > 0 || !options.count_labels.empty()) {
    result.counts.candidates = 0;
    std::optional<std::vector<DocRef>> known;
    if (ranked.size() < options.k && !options.after) {
      std::ranges::transform(ranked, std::back_inserter(known.emplace()), &Ranked::ref);
      std::ranges::sort(*known);
    }
    std::vector<Candidate> candidates =
        MatchCandidates(bound, visibility, budget, result.counts, known);
    std::vector<DocRef> matches;
    for (const Candidate& candidate : candidates) {
      if (candidate.matches) matches.push_back(candidate.ref);
    }
    result.total = matches.size();
    result.label_counts = CountLabels(index, matches, options.count_labels);
    result.near_misses =
        FindNearMisses(bound, result.terms, std::move(candidates), options.near_misses, budget);
  }
  RETURN_IF_ERROR(budget.status());
  ShowTermsOnce(result);
  result.counts = result.counts.ToShow(visibility);
  return result;
}

StatusOr<MatchResult> Match(const Index& index, const Query& query, Budget& budget) {
  ASSIGN_OR_RETURN(const std::vector<QueryTerm> terms, Plan(index, query, budget));
  const BoundQuery bound(index, terms, Ranking::kBest, budget);
  MatchResult result;
  const Visibility visibility(index, query.filter, query.scope);
  for (const Candidate& candidate : MatchCandidates(bound, visibility, budget, result.counts)) {
    if (candidate.matches) result.matches.push_back(candidate.ref);
  }
  RETURN_IF_ERROR(budget.status());
  result.counts = result.counts.ToShow(visibility);
  std::ranges::sort(result.matches, {}, [&](DocRef ref) { return index.id(ref); });
  return result;
}

StatusOr<ExplainResult> Explain(const Index& index, std::string_view id, const Query& query,
                                View view, size_t k, Budget& budget) {
  ExplainResult result;
  ASSIGN_OR_RETURN(result.terms, Plan(index, query, budget));
  const std::optional<DocRef> ref = index.Find(id);
  if (const Visibility visibility(index, query.filter, Scope::kAll);
      !ref || !visibility.Allows(*ref))
    return UnknownId(index, visibility, id);
  const BoundQuery bound(index, result.terms, Ranking::kBest, budget);
  if (budget.ok()) result.trees = TreesOf(bound, result.terms, *ref, std::nullopt, view, k, budget);
  RETURN_IF_ERROR(budget.status());
  ShownTerms(result.terms).Renumber(result.trees);
  return result;
}

}  // namespace wfsearch
