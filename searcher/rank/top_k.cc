#include "searcher/rank/top_k.h"

#include <algorithm>
#include <map>

#include "searcher/match/query_solver.h"
#include "searcher/rank/list_cursor.h"
#include "searcher/rank/probability.h"

namespace wfsearch {
namespace {

struct Pending : Bound {
  // The bound to try first while fewer than k hits are known, or kKnown if `cost` is exact.
  Cost guess;
  const BoundQuery* reading = nullptr;
};
constexpr Cost kKnown = -1;

constexpr auto kIsAfter = [](const Bound& a, const Bound& b) { return a.IsAfter(b); };

class ThresholdSearch {
 public:
  ThresholdSearch(const BoundQuery& query, const Visibility& visibility, Ranking ranking, size_t k,
                  const std::optional<Cursor>& after, Budget& budget, WorkCounts& counts)
      : query_(query),
        visibility_(visibility),
        ranking_(ranking),
        k_(k),
        budget_(budget),
        counts_(counts),
        solver_(SetSolver::Mode::kScore, budget),
        hits_(query.index(), k, after) {}

  std::vector<Ranked> Run() {
    pending_.reserve(32);
    for (segment_ = 0; segment_ < query_.index().segments().size(); ++segment_) SearchSegment();
    counts_.grammars_scored += solver_.grammars_solved();
    for (const auto& [reading, scorer] : chances_)
      counts_.grammars_scored += scorer.grammars_solved();
    return hits_.TakeInOrder();
  }

 private:
  bool CouldEnter(const Bound& bound) const {
    return hits_.CouldTake({bound.cost, bound.relevance, {segment_, bound.doc}});
  }

  void SearchSegment() {
    const std::span<const TermList> lists = query_.wanted_lists(segment_);
    if (lists.empty()) {
      SearchEveryDoc();
      return;
    }
    pending_.clear();
    size_t passed = 0;
    for (ListCursor cursor(lists, ranking_, k_);
         !cursor.is_done() && budget_.Spend(2 * lists.size() * (cursor.position() + 1 - passed));
         cursor.Advance()) {
      const Bound frontier = cursor.frontier();
      while (!pending_.empty() && frontier.IsAfter(pending_.front())) ScoreNext();
      if (!CouldEnter(frontier)) break;
      passed = cursor.position() + 1;
      if (visibility_.Allows({segment_, cursor.doc()})) Consider(cursor.doc());
    }
    counts_.sorted_accesses += passed;
    while (!pending_.empty() && budget_.ok()) ScoreNext();
  }

  // For a query of NOT alone.
  void SearchEveryDoc() {
    pending_.clear();
    for (uint32_t doc = 0; doc < query_.index().segments()[segment_]->size() &&
                           CouldEnter({0, 0, doc}) && budget_.Spend(2 * query_.size());
         ++doc) {
      ++counts_.sorted_accesses;
      if (visibility_.Allows({segment_, doc})) Consider(doc);
      while (!pending_.empty() && budget_.ok()) ScoreNext();
    }
  }

  void Consider(uint32_t doc) {
    const std::optional<Estimate> estimate = EstimateOf(query_, {segment_, doc}, ranking_, counts_);
    if (!estimate) return;
    ++counts_.candidates;
    Postpone({{estimate->least, estimate->relevance, doc},
              ranking_ == Ranking::kBest && estimate->exact ? kKnown : estimate->sum,
              estimate->reading});
  }

  void Postpone(const Pending& candidate) {
    if (!CouldEnter(candidate)) return;
    pending_.push_back(candidate);
    std::ranges::push_heap(pending_, kIsAfter);
  }

  void ScoreNext() {
    std::ranges::pop_heap(pending_, kIsAfter);
    const Pending candidate = pending_.back();
    pending_.pop_back();
    if (!CouldEnter(candidate)) {
      pending_.clear();
    } else if (candidate.guess == kKnown) {
      INVARIANT(SolvesTo(candidate));
      hits_.Offer({candidate.cost, candidate.relevance, {segment_, candidate.doc}});
    } else if (ranking_ == Ranking::kBest) {
      ScoreBest(candidate);
    } else {
      ScoreProbability(candidate);
    }
  }

  // Checks that postings alone told the truth.
  bool SolvesTo(const Pending& candidate) const {
    Budget spare;
    const Cost cost = QuerySolver(SetSolver::Mode::kScore, spare)
                          .Solve(*candidate.reading, {segment_, candidate.doc}, 0, candidate.cost);
    return !spare.ok() || cost == candidate.cost;
  }

  void ScoreProbability(const Pending& candidate) {
    ProbabilityScorer& scorer =
        chances_.try_emplace(candidate.reading, *candidate.reading, budget_).first->second;
    const DocRef ref = {segment_, candidate.doc};
    const auto [cost, approximate] = scorer.Of(ref);
    // Rounding must not put a hit before its own bound, or the order would depend on k.
    if (cost != kNever)
      hits_.Offer({std::max(cost, candidate.cost), candidate.relevance, ref, approximate});
  }

  // A small bound keeps the solver in a small part of the grammar. The terms' own costs added up
  // are enough unless the terms compete, and then the candidate goes back in line.
  void ScoreBest(const Pending& candidate) {
    constexpr Cost kWidening = 4 * kHalving;
    const DocRef ref = {segment_, candidate.doc};
    Cost bound = misses_ > hits_.size() ? kMaxCost : candidate.guess;
    if (hits_.is_full()) {
      const Cost threshold = hits_.threshold();
      bound =
          CouldEnter({threshold, candidate.relevance, candidate.doc}) ? threshold : threshold - 1;
    }
    const int64_t spent = budget_.spent();
    Cost cost = solver_.Solve(*candidate.reading, ref, candidate.cost, bound);
    if (cost == kNever && bound < kMaxCost && !hits_.is_full()) {
      // A bound that let the solver see much of the grammar saves nothing.
      if (budget_.spent() - spent < query_.index().segment(ref).skeleton(ref.doc).rule_count()) {
        return Postpone({{bound + 1, candidate.relevance, candidate.doc},
                         bound < 3 * kWidening ? bound + kWidening : kMaxCost,
                         candidate.reading});
      }
      cost = solver_.Solve(*candidate.reading, ref, bound + 1);
    }
    INVARIANT(cost >= candidate.cost);
    if (cost != kNever) return hits_.Offer({cost, candidate.relevance, ref});
    misses_ += hits_.is_full() ? 0 : 1;
  }

  const BoundQuery& query_;
  const Visibility& visibility_;
  Ranking ranking_;
  size_t k_;
  Budget& budget_;
  WorkCounts& counts_;
  QuerySolver solver_;
  std::map<const BoundQuery*, ProbabilityScorer> chances_;  // By reading.
  uint32_t segment_ = 0;
  std::vector<Pending> pending_;  // A heap, best on top.
  BestHits hits_;
  // Candidates that proved not to match at all. While they are the most, guessing is of no use.
  size_t misses_ = 0;
};

}  // namespace

std::vector<Ranked> TopK(const BoundQuery& query, const Visibility& visibility, Ranking ranking,
                         size_t k, const std::optional<Cursor>& after, Budget& budget,
                         WorkCounts& counts) {
  return ThresholdSearch(query, visibility, ranking, k, after, budget, counts).Run();
}

}  // namespace wfsearch
