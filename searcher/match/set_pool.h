// The tables of a SetSolver, end to end. A table has sets of terms, each with its least cost, and
// none that another dominates. Only the last table can change.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "searcher/match/bound_query.h"

namespace wfsearch {

struct CostedSet {
  bool Dominates(const CostedSet& other) const {
    return cost <= other.cost && Covers(terms, other.terms);
  }

  Cost cost;
  Mask terms;
};

class SetPool {
 public:
  struct Range {
    uint32_t first = 0;
    uint32_t size = 0;
  };

  uint32_t size() const { return size_; }
  std::span<const CostedSet> operator[](Range range) const {
    return {sets_.data() + range.first, range.size};
  }
  Range From(uint32_t first) const { return {first, size_ - first}; }
  void CutTo(uint32_t size) { size_ = size; }

  // Append and Insert need room. This may move the sets, and they never do.
  void Reserve(size_t more) {
    if (sets_.size() < size_ + more) [[unlikely]]
      sets_.resize(2 * (size_ + more));
  }
  void Append(CostedSet set) {
    INVARIANT(size_ < sets_.size());
    sets_[size_++] = set;
  }
  // Adds `set` to the table from `first` on, unless one there dominates it, and removes those that
  // it dominates.
  [[gnu::always_inline]] bool Insert(uint32_t first, CostedSet set) {
    CostedSet* const end = sets_.data() + size_;
    CostedSet* kept = sets_.data() + first;
    for (const CostedSet* other = kept; other != end; ++other) {
      // Nothing has been removed then, since none of a table dominates another.
      if (other->Dominates(set)) return false;
      if (!set.Dominates(*other)) *kept++ = *other;
    }
    size_ = static_cast<uint32_t>(kept - sets_.data());
    Append(set);
    return true;
  }
  template <typename Unwanted>
  void EraseIf(const Unwanted& unwanted) {
    size_ = static_cast<uint32_t>(std::remove_if(sets_.begin(), sets_.begin() + size_, unwanted) -
                                  sets_.begin());
  }

 private:
  std::vector<CostedSet> sets_;
  uint32_t size_ = 0;
};

}  // namespace wfsearch
