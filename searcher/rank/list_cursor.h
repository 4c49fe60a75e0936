// Sorted access to one term's postings, and the choice of the term to read so.
//
// Each doc's postings lie apart, so reading one is likely a cache miss. The cursor therefore passes
// over docs that lack another term, which the lists tell, and asks for the next postings early.

#pragma once

#include <array>
#include <span>
#include <tuple>

#include "searcher/match/bound_query.h"

namespace wfsearch {

// The best rank that a doc could have: by cost, then by relevance, then by its number.
struct Bound {
  Cost cost;
  uint32_t relevance;
  uint32_t doc;

  bool IsAfter(const Bound& other) const {
    return std::tie(cost, other.relevance, doc) > std::tie(other.cost, relevance, other.doc);
  }
};

class ListCursor {
 public:
  static constexpr size_t kLongestSkip = 32;

  // Reads the list that is worst at about the depth a search for `k` reaches, or else the shortest.
  ListCursor(std::span<const TermList> lists, Ranking ranking, size_t k)
      : lists_(lists), ranking_(ranking), list_(Pick(lists, std::max(8 * k, PostingList::kShort))) {
    if (list_.size() == 0) return;
    for (const TermList& term : lists) {
      const PostingList& list = term.postings();
      if (&list == &list_) continue;
      others_relevance_ += list.most_relevance;
      if (list.size() > PostingList::kShort) floor_ = std::max(floor_, At(list, 0).cost);
    }
    if (list_.size() > PostingList::kShort) {
      order_ = list_.order(ranking);
    } else {
      list_.Rank(ranking, short_order_.data());
    }
    for (uint32_t& position : ahead_) position = Scout();
  }
  ListCursor(const ListCursor&) = delete;
  ListCursor& operator=(const ListCursor&) = delete;

  bool is_done() const { return position() == list_.size(); }
  size_t position() const { return ahead_[turn_]; }
  uint32_t doc() const { return list_.docs[order_[position()]]; }
  // No doc from here on ranks before this, for the whole query.
  Bound frontier() const {
    const Bound here = Of(list_, order_[position()]);
    INVARIANT(position() == 0 || here.IsAfter(Of(list_, order_[position() - 1])));
    return here.cost < floor_ ? Bound{floor_, list_.most_relevance + others_relevance_, 0}
                              : Bound{here.cost, here.relevance + others_relevance_, here.doc};
  }
  void Advance() {
    ahead_[turn_] = Scout();
    turn_ = (turn_ + 1) % ahead_.size();
  }

 private:
  // It stops now and then even so, for the frontier to be checked.
  uint32_t Scout() {
    const size_t last = scouted_ + kLongestSkip;
    for (; scouted_ < list_.size(); ++scouted_) {
      const uint32_t index = order_[scouted_];
      const bool is_common = std::ranges::all_of(lists_, [&](const TermList& term) {
        if (&term.postings() == &list_) return true;
        const Posting* posting = term.postings().Find(list_.docs[index]);
        __builtin_prefetch(posting);
        return posting != nullptr;
      });
      if (!is_common && scouted_ < last) continue;
      __builtin_prefetch(&list_[index]);
      return scouted_++;
    }
    return scouted_;
  }

  Bound Of(const PostingList& list, uint32_t index) const {
    return {list[index].LeastCost(ranking_), list[index].relevance, list.docs[index]};
  }
  Bound At(const PostingList& list, size_t position) const {
    return Of(list, list.order(ranking_)[position]);
  }

  const PostingList& Pick(std::span<const TermList> lists, size_t depth) const {
    const auto size_of = [](const TermList& term) { return term.postings().size(); };
    const TermList& shortest = *std::ranges::min_element(lists, {}, size_of);
    if (size_of(shortest) <= depth || lists.size() == 1) return shortest.postings();
    return std::ranges::max_element(
               lists, {},
               [&](const TermList& term) {
                 const Bound there = At(term.postings(), depth);
                 return std::tuple(there.cost, term.postings().most_relevance - there.relevance,
                                   there.doc);
               })
        ->postings();
  }

  std::span<const TermList> lists_;
  Ranking ranking_;
  const PostingList& list_;
  std::array<uint32_t, PostingList::kShort> short_order_;
  const uint32_t* order_ = short_order_.data();
  std::array<uint32_t, 4> ahead_{};  // A ring of the next positions.
  size_t turn_ = 0;
  uint32_t scouted_ = 0;
  Cost floor_ = 0;  // No doc costs less, by the other lists.
  uint32_t others_relevance_ = 0;
};

}  // namespace wfsearch
