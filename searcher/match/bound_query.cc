#include "searcher/match/bound_query.h"

#include <algorithm>
#include <cmath>

#include "common/text/keys.h"

namespace wfsearch {
namespace {

template <typename Visit>
void ForEachKey(const Segment& segment, const Lookup& lookup, Budget& budget, const Visit& visit) {
  const StringTable<uint64_t>& keys = segment.keys();
  if (!lookup.is_prefix) {
    if (const uint32_t key = segment.FindKey(lookup.key); key < keys.size()) visit(key);
    return;
  }
  for (uint32_t key = keys.LowerBound(lookup.key);
       key < keys.size() && keys[key].starts_with(lookup.key) && budget.Spend(4); ++key) {
    if (!lookup.field || ReadSpelling(keys[key]).field == *lookup.field) visit(key);
  }
}

// The chance of any of several keys is at most the sum of their chances.
uint16_t RarityOfSum(double chance) {
  const Cost cost = CostOf(std::min(chance, 1.0));
  return static_cast<uint16_t>(std::min<Cost>(cost >> Posting::kRarityShift, Posting::kMostRarity));
}

}  // namespace

TermList::TermList(const Segment& segment, const QueryTerm& term, Ranking ranking, Budget& budget) {
  size_t found = 0;
  for (const Lookup& lookup : term.lookups) {
    ForEachKey(segment, lookup, budget, [&](uint32_t key) {
      if (found == 0) key_ = key;
      if (found == 1) merged_ = std::make_unique<Merged>(Merged{{key_}});
      if (found++ > 0) merged_->keys.push_back(key);
    });
  }
  if (found == 1) list_ = segment.postings(key_);
  if (found > 1) Merge(segment, ranking, budget);
}

void TermList::Merge(const Segment& segment, Ranking ranking, Budget& budget) {
  Merged& merged = *merged_;
  std::ranges::sort(merged.keys);
  merged.keys.erase(std::ranges::unique(merged.keys).begin(), merged.keys.end());
  std::vector<std::pair<uint32_t, const Posting*>> all;
  for (const uint32_t key : merged.keys) {
    const PostingList list = segment.postings(key);
    if (!budget.Spend(list.size() * 20)) return;
    for (size_t i = 0; i < list.size(); ++i) all.emplace_back(list.docs[i], list.postings + i);
  }
  std::ranges::sort(all);
  for (auto next = all.begin(); next != all.end();) {
    const uint32_t doc = merged.docs.emplace_back(next->first);
    Posting sum{.cost = kNever, .occurrences = static_cast<uint32_t>(merged.offsets.size())};
    double chance = 0;
    for (; next != all.end() && next->first == doc; ++next) {
      const Posting& posting = *next->second;
      sum.cost = std::min(sum.cost, posting.cost);
      sum.relevance = std::max(sum.relevance, posting.relevance);
      sum.on_best_tree |= posting.on_best_tree;
      if (ranking == Ranking::kProbability) chance += ScoreOf(posting.least_probability_cost());
      merged.offsets.push_back(posting.occurrences);
    }
    if (ranking == Ranking::kProbability) sum.rarity = RarityOfSum(chance);
    list_.most_relevance = std::max<uint32_t>(list_.most_relevance, sum.relevance);
    merged.postings.push_back(sum);
  }
  merged.postings.push_back({.occurrences = static_cast<uint32_t>(merged.offsets.size())});
  merged.ranked.resize(merged.docs.size());
  RankPostings(merged.docs, merged.postings.data(), ranking == Ranking::kProbability,
               merged.ranked.data());
  list_.docs = merged.docs;
  list_.postings = merged.postings.data();
  (ranking == Ranking::kBest ? list_.by_best : list_.by_probability) = merged.ranked.data();
}

BoundQuery::BoundQuery(const Index& index, std::span<const QueryTerm> terms, Ranking ranking,
                       Budget& budget)
    : index_(index), size_(terms.size()) {
  lists_.reserve(index.segments().size() * size_);
  for (const auto& segment : index.segments()) {
    for (const QueryTerm& term : terms) lists_.emplace_back(*segment, term, ranking, budget);
  }
}

Mask BoundQuery::HeldBy(DocRef ref) const {
  Mask held = 0;
  for (uint32_t term = 0; term < size_; ++term) {
    if (Find(ref, term) != nullptr) held |= Bit(term);
  }
  return held;
}

}  // namespace wfsearch
