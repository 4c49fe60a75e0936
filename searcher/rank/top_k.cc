#include "searcher/rank/top_k.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "searcher/match/query_solver.h"
#include "searcher/rank/probability.h"

namespace wfsearch {
namespace {

// A candidate, at the best rank that it could have.
struct Pending {
  Cost cost;
  uint32_t relevance;
  uint32_t doc;
  // The bound to try first while fewer than k hits are known, or kKnown if `cost` is exact.
  Cost guess;
  const BoundQuery* reading = nullptr;
};
constexpr Cost kKnown = -1;

bool After(const Pending& a, const Pending& b) {
  return std::tie(a.cost, b.relevance, a.doc) > std::tie(b.cost, a.relevance, b.doc);
}

class ThresholdSearch {
 public:
  ThresholdSearch(const BoundQuery& query, const Visibility& visibility, Ranking ranking, size_t k,
                  const std::optional<Cursor>& after, Budget& budget, WorkCounts& counts)
      : query_(query),
        visibility_(visibility),
        ranking_(ranking),
        k_(k),
        after_(after),
        budget_(budget),
        counts_(counts),
        solver_(SetSolver::Mode::kScore, budget) {}

  std::vector<Ranked> Run() {
    hits_.reserve(std::min<size_t>(k_, 128) + 1);
    pending_.reserve(128);
    for (segment_ = 0; segment_ < query_.index().segments().size(); ++segment_) SearchSegment();
    counts_.grammars_scored += solver_.grammars_solved();
    for (const auto& [reading, scorer] : chances_)
      counts_.grammars_scored += scorer.grammars_solved();
    std::sort_heap(hits_.begin(), hits_.end(), Order{query_.index()});
    return std::move(hits_);
  }

 private:
  struct Order {
    bool operator()(const Ranked& a, const Ranked& b) const {
      if (a.cost != b.cost) return a.cost < b.cost;
      if (a.relevance != b.relevance) return a.relevance > b.relevance;
      return a.ref.segment == b.ref.segment ? a.ref.doc < b.ref.doc
                                            : index.id(a.ref) < index.id(b.ref);
    }
    const Index& index;
  };

  bool CouldEnter(const Pending& bound) const {
    return hits_.size() < k_ ||
           Order{query_.index()}({bound.cost, bound.relevance, {segment_, bound.doc}},
                                 hits_.front());
  }
  Cost CostOf(const Posting& posting) const {
    return ranking_ == Ranking::kBest ? posting.cost : posting.least_probability_cost();
  }
  Pending At(const PostingList& list, size_t position) const {
    const PostingList::Ranked entry =
        (ranking_ == Ranking::kBest ? list.by_best : list.by_probability)[position];
    const Posting& posting = list.postings[entry.index];
    return {CostOf(posting), posting.relevance, entry.doc};
  }

  // The list that is worst at about the depth a search reaches, or else the shortest.
  const PostingList& PickDriver(std::span<const TermList> lists) const {
    const size_t depth = 8 * k_;
    return std::ranges::max_element(
               lists, {},
               [&](const TermList& term) {
                 const PostingList& list = term.postings();
                 if (list.size() <= depth)
                   return std::tuple(kNever, UINT32_MAX,
                                     UINT32_MAX - static_cast<uint32_t>(list.size()));
                 const Pending there = At(list, depth);
                 return std::tuple(there.cost, list.most_relevance - there.relevance, there.doc);
               })
        ->postings();
  }

  void SearchSegment() {
    const std::span<const TermList> lists = query_.wanted_lists(segment_);
    if (lists.empty()) {
      SearchEveryDoc();
      return;
    }
    const PostingList& driver = PickDriver(lists);
    if (driver.size() == 0) return;
    Cost floor = 0;
    uint32_t others_relevance = 0;
    for (const TermList& list : lists) {
      floor = std::max(floor, At(list.postings(), 0).cost);
      if (&list.postings() != &driver) others_relevance += list.postings().most_relevance;
    }

    pending_.clear();
    for (size_t position = 0; position < driver.size() && budget_.Spend(2 * lists.size());
         ++position) {
      const Pending next = At(driver, position);
      // No doc from here on ranks before this.
      const Pending frontier =
          next.cost < floor ? Pending{floor, driver.most_relevance + others_relevance, 0}
                            : Pending{next.cost, next.relevance + others_relevance, next.doc};
      while (!pending_.empty() && After(frontier, pending_.front())) ScoreNext();
      if (!CouldEnter(frontier)) break;
      if (visibility_.Allows({segment_, next.doc})) Consider(next.doc);
    }
    while (!pending_.empty() && budget_.ok()) ScoreNext();
  }

  // For a query of NOT alone.
  void SearchEveryDoc() {
    pending_.clear();
    for (uint32_t doc = 0; doc < query_.index().segments()[segment_]->size() &&
                           CouldEnter({0, 0, doc}) && budget_.Spend(2 * query_.size());
         ++doc) {
      if (visibility_.Allows({segment_, doc})) Consider(doc);
      while (!pending_.empty() && budget_.ok()) ScoreNext();
    }
  }

  void Consider(uint32_t doc) {
    ++counts_.sorted_accesses;
    const std::optional<Estimate> estimate = EstimateOf(query_, {segment_, doc}, ranking_, counts_);
    if (!estimate) return;
    ++counts_.candidates;
    Postpone({estimate->least, estimate->relevance, doc,
              ranking_ == Ranking::kBest && estimate->exact ? kKnown : estimate->sum,
              estimate->reading});
  }

  void Postpone(const Pending& candidate) {
    if (!CouldEnter(candidate)) return;
    pending_.push_back(candidate);
    std::ranges::push_heap(pending_, After);
  }

  void ScoreNext() {
    std::ranges::pop_heap(pending_, After);
    const Pending candidate = pending_.back();
    pending_.pop_back();
    if (!CouldEnter(candidate)) {
      pending_.clear();
    } else if (candidate.guess == kKnown) {
      Admit({candidate.cost, candidate.relevance, {segment_, candidate.doc}});
    } else if (ranking_ == Ranking::kBest) {
      ScoreBest(candidate);
    } else {
      ScoreProbability(candidate);
    }
  }

  void ScoreProbability(const Pending& candidate) {
    ProbabilityScorer& scorer =
        chances_.try_emplace(candidate.reading, *candidate.reading, budget_).first->second;
    const DocRef ref = {segment_, candidate.doc};
    const auto [cost, approximate] = scorer.Of(ref);
    // Rounding must not put a hit before its own bound, or the order would depend on k.
    if (cost != kNever)
      Admit({std::max(cost, candidate.cost), candidate.relevance, ref, approximate});
  }

  // A small bound keeps the solver in a small part of the grammar. The terms' own costs added up
  // are enough unless the terms compete, and then the candidate goes back in line.
  void ScoreBest(const Pending& candidate) {
    Cost bound = candidate.guess;
    if (hits_.size() == k_) {
      const Cost threshold = hits_.front().cost;
      bound =
          CouldEnter({threshold, candidate.relevance, candidate.doc}) ? threshold : threshold - 1;
    }
    const DocRef ref = {segment_, candidate.doc};
    if (const Cost cost = solver_.Solve(*candidate.reading, ref, candidate.cost, bound);
        cost != kNever) {
      Admit({cost, candidate.relevance, ref});
    } else if (bound < kMaxCost && hits_.size() < k_) {
      constexpr Cost kWidening = 4 * kHalving;
      Postpone({bound + 1, candidate.relevance, candidate.doc,
                bound < 3 * kWidening ? bound + kWidening : kMaxCost, candidate.reading});
    }
  }

  void Admit(const Ranked& hit) {
    if (after_ && std::tuple(hit.cost, after_->relevance, query_.index().id(hit.ref)) <=
                      std::tuple(after_->cost, hit.relevance, std::string_view(after_->id))) {
      return;
    }
    const Order order{query_.index()};
    hits_.push_back(hit);
    std::push_heap(hits_.begin(), hits_.end(), order);
    if (hits_.size() <= k_) return;
    std::pop_heap(hits_.begin(), hits_.end(), order);
    hits_.pop_back();
  }

  const BoundQuery& query_;
  const Visibility& visibility_;
  Ranking ranking_;
  size_t k_;
  const std::optional<Cursor>& after_;
  Budget& budget_;
  WorkCounts& counts_;
  QuerySolver solver_;
  std::map<const BoundQuery*, ProbabilityScorer> chances_;  // By reading.
  uint32_t segment_ = 0;
  std::vector<Pending> pending_;  // A heap, best on top.
  std::vector<Ranked> hits_;      // A heap, worst on top.
};

}  // namespace

std::vector<Ranked> TopK(const BoundQuery& query, const Visibility& visibility, Ranking ranking,
                         size_t k, const std::optional<Cursor>& after, Budget& budget,
                         WorkCounts& counts) {
  return ThresholdSearch(query, visibility, ranking, k, after, budget, counts).Run();
}

}  // namespace wfsearch
