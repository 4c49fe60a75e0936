// Sorted access to one term's postings, and the choice of the term to read so.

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
  // Reads the list that is worst at about the depth a search for `k` reaches, or else the shortest.
  ListCursor(std::span<const TermList> lists, Ranking ranking, size_t k)
      : ranking_(ranking), list_(Pick(lists, std::max(8 * k, PostingList::kShort))) {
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
  }
  ListCursor(const ListCursor&) = delete;
  ListCursor& operator=(const ListCursor&) = delete;

  bool is_done() const { return position_ == list_.size(); }
  uint32_t doc() const { return list_.docs[order_[position_]]; }
  // No doc from here on ranks before this, for the whole query.
  Bound frontier() const {
    const Bound here = Of(list_, order_[position_]);
    INVARIANT(position_ == 0 || here.IsAfter(Of(list_, order_[position_ - 1])));
    return here.cost < floor_ ? Bound{floor_, list_.most_relevance + others_relevance_, 0}
                              : Bound{here.cost, here.relevance + others_relevance_, here.doc};
  }
  void Advance() { ++position_; }

 private:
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

  Ranking ranking_;
  const PostingList& list_;
  std::array<uint32_t, PostingList::kShort> short_order_;
  const uint32_t* order_ = short_order_.data();
  size_t position_ = 0;
  Cost floor_ = 0;  // No doc costs less, by the other lists.
  uint32_t others_relevance_ = 0;
};

}  // namespace wfsearch
