#include "searcher/match/bound_query.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/text/keys.h"
#include "searcher/match/early_keys.h"

namespace wfsearch {
namespace {

template <typename Visit>
void ForEachKey(const Segment& segment, const Lookup& lookup, Budget& budget, const Visit& visit) {
  const Segment::KeyTable& keys = segment.keys();
  if (!lookup.is_prefix) {
    if (const uint32_t key = segment.FindKey(lookup.key); key < keys.size()) visit(key);
    return;
  }
  for (uint32_t key = keys.LowerBound(lookup.key);
       key < keys.size() && keys[key].starts_with(lookup.key) && budget.Spend(4); ++key) {
    if (lookup.versions && !lookup.versions->Allows(keys[key].substr(lookup.key.size()))) continue;
    if (!lookup.field || ReadSpelling(keys[key]).field == *lookup.field) visit(key);
  }
}

void PrefetchKeys(const Index& index, std::span<const QueryTerm> terms) {
  EarlyKeys keys;
  for (const QueryTerm& term : terms) {
    for (const Lookup& lookup : term.lookups) {
      if (!lookup.is_prefix) keys.Add(lookup.key);
      for (const Lookup::Override& override : lookup.overrides) keys.Add(override.when);
    }
  }
  keys.Prefetch(index);
}

// The chance of any of several keys is at most the sum of their chances.
uint16_t RarityOfSum(double chance) {
  const Cost cost = CostOf(std::min(chance, 1.0));
  return static_cast<uint16_t>(std::min<Cost>(cost >> Posting::kRarityShift, Posting::kMostRarity));
}

}  // namespace

TermList::TermList(const Segment& segment, std::span<const Lookup> lookups, Ranking ranking,
                   Budget& budget) {
  absl::InlinedVector<uint32_t, 4> keys;
  for (const Lookup& lookup : lookups)
    ForEachKey(segment, lookup, budget, [&](uint32_t key) { keys.push_back(key); });
  if (keys.size() == 1) list_ = segment.postings(keys[0]);
  if (keys.size() <= 1) return;
  std::sort(keys.begin(), keys.end());
  Merge(segment, {keys.begin(), std::unique(keys.begin(), keys.end())}, ranking, budget);
}

void TermList::Merge(const Segment& segment, std::span<const uint32_t> keys, Ranking ranking,
                     Budget& budget) {
  std::vector<std::pair<uint32_t, const Posting*>> all;
  for (const uint32_t key : keys) {
    const PostingList list = segment.postings(key);
    if (!budget.Spend(list.size() * 20)) return;
    for (size_t i = 0; i < list.size(); ++i) all.emplace_back(list.docs[i], &list[i]);
  }
  std::ranges::sort(all);
  merged_ = std::make_shared<Merged>();
  auto& [entries, postings, parts] = *merged_;
  for (auto next = all.begin(); next != all.end();) {
    const uint32_t doc = entries.emplace_back(next->first);
    Posting sum{.cost = kNever, .occurrences = static_cast<uint32_t>(parts.size())};
    double chance = 0;
    for (; next != all.end() && next->first == doc; ++next) {
      const Posting& posting = *next->second;
      if (parts.empty() || parts.back() != &posting) parts.push_back(&posting);
      sum.cost = std::min(sum.cost, posting.cost);
      sum.relevance = std::max(sum.relevance, posting.relevance);
      sum.on_best_tree |= posting.on_best_tree;
      if (ranking == Ranking::kProbability) chance += ScoreOf(posting.least_probability_cost());
    }
    if (ranking == Ranking::kProbability) sum.rarity = RarityOfSum(chance);
    list_.most_relevance = std::max<uint32_t>(list_.most_relevance, sum.relevance);
    postings.push_back(sum);
  }
  postings.push_back({.occurrences = static_cast<uint32_t>(parts.size())});
  const size_t size = entries.size();
  entries.resize(4 * size);
  uint32_t* const numbers = entries.data() + size;
  std::iota(numbers, numbers + size, 0);
  list_ = {{entries.data(), size}, numbers, postings.data(),
           numbers + size,         nullptr, list_.most_relevance};
  if (size > PostingList::kShort) list_.Rank(ranking, numbers + (list_.order(ranking) - numbers));
}

BoundQuery::BoundQuery(const Index& index, std::span<const QueryTerm> terms, Ranking ranking,
                       Budget& budget)
    : index_(index), terms_(terms), ranking_(ranking), budget_(budget), size_(terms.size()) {
  for (size_t term = 0; term < size_; ++term) {
    if (terms[term].negation == 0) {
      ++wanted_;
      continue;
    }
    if (term == 0 || terms[term - 1].negation != terms[term].negation) forbidden_.push_back(0);
    forbidden_.back() |= Bit(term);
  }
  PrefetchKeys(index, terms);
  lists_.reserve(index.segments().size() * size_);
  for (const auto& segment : index.segments()) {
    for (const QueryTerm& term : terms)
      lists_.emplace_back(*segment, term.lookups, ranking, budget);
  }
}

BoundQuery::BoundQuery(const BoundQuery& broad, Mask changed, const Overrides& overrides)
    : index_(broad.index_),
      ranking_(broad.ranking_),
      budget_(broad.budget_),
      size_(broad.size_),
      wanted_(broad.wanted_),
      forbidden_(broad.forbidden_),
      lists_(broad.lists_) {
  budget_.Spend(50 * lists_.size());
  std::vector<Lookup> lookups;
  ForEachTerm(changed, [&](uint32_t term) {
    lookups.clear();
    for (const Lookup& lookup : broad.terms_[term].lookups) {
      const auto applied = std::ranges::find_first_of(
          lookup.overrides, overrides, {}, [](const Lookup::Override& one) { return &one; });
      if (applied == lookup.overrides.end()) {
        lookups.push_back({lookup.key, lookup.is_prefix, lookup.field, {}, lookup.versions});
      } else if (!applied->key.empty()) {
        lookups.push_back({applied->key});
      }
    }
    budget_.Spend(lookups.size() * (overrides.size() + 20 * index_.segments().size()));
    for (size_t segment = 0; segment < index_.segments().size(); ++segment)
      lists_[segment * size_ + term] = {*index_.segments()[segment], lookups, ranking_, budget_};
  });
}

void BoundQuery::FindTriggers(uint32_t segment) const {
  const Segment& keys = *index_.segments()[segment];
  trigger_segment_ = segment;
  triggers_.clear();
  for (uint32_t term = 0; term < terms_.size(); ++term) {
    for (const Lookup& lookup : terms_[term].lookups) {
      budget_.Spend(10 * lookup.overrides.size());
      for (const Lookup::Override& override : lookup.overrides) {
        if (const uint32_t key = keys.FindKey(override.when); key < keys.keys().size())
          triggers_.push_back({keys.postings(key), term, &lookup, &override});
      }
    }
  }
}

const BoundQuery& BoundQuery::For(DocRef root) const {
  if (root.segment != trigger_segment_) FindTriggers(root.segment);
  if (triggers_.empty() || !budget_.Spend(4 * triggers_.size())) return *this;
  applied_.clear();
  Mask changed = 0;
  const Lookup* last = nullptr;
  for (const Trigger& trigger : triggers_) {
    if (trigger.lookup == last || trigger.docs.Find(root.doc) == nullptr) continue;
    last = trigger.lookup;
    changed |= Bit(trigger.term);
    applied_.push_back(trigger.override);
  }
  if (changed == 0) return *this;
  std::unique_ptr<BoundQuery>& reading = readings_[applied_];
  if (!reading) reading.reset(new BoundQuery(*this, changed, applied_));
  return *reading;
}

Mask BoundQuery::HeldBy(DocRef ref) const {
  Mask held = 0;
  for (uint32_t term = 0; term < size_; ++term) {
    if (Find(ref, term) != nullptr) held |= Bit(term);
  }
  return held;
}

void BoundQuery::MarkOccurrences(DocRef ref, const Skeleton& skeleton, Mask terms,
                                 std::span<Mask> by_rule, std::span<uint8_t> nodes) const {
  ForEachTerm(terms, [&](uint32_t term) {
    const Posting* posting = Find(ref, term);
    if (posting == nullptr) return;
    ForEachOccurrence(ref, skeleton, term, *posting, kMaxCost, [&](Skeleton::Occurrence at) {
      if (!at.is_slot()) by_rule[at.place] |= Bit(term);
      nodes[at.is_slot() ? at.slot() : skeleton.rule(at.place).head] = true;
    });
  });
}

}  // namespace wfsearch
