// Gives candidates in falling order of rank, and orders only as many as are asked for.
//
// They wait in bands, eight for each halving of the score, at first by a rough bound. A band is
// opened when nothing in the heap is sure to come before it. Its members then get their ranks, and
// join the heap or a later band.

#pragma once

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "common/base/borrowed.h"
#include "common/base/invariant.h"

namespace wfsearch {

struct Queued {
  uint64_t rank;         // The bits of a double that is not negative, which are in its order.
  uint32_t number;       // Of its candidate.
  uint32_t settled = 0;  // For the caller.
};

// `IsAfter(number, number)` settles ties.
template <typename RankOf, typename IsAfter>
class CandidateQueue {
 public:
  // rank_of(number) <= bound_of(number) <= highest.
  template <typename BoundOf>
  CandidateQueue(uint32_t size, uint64_t highest, const BoundOf& bound_of, RankOf rank_of,
                 IsAfter is_after)
      : highest_(highest), rank_of_(std::move(rank_of)), order_{std::move(is_after)} {
    next_->resize(std::max<size_t>(next_->size(), size));
    first_.fill(kEnd);
    for (uint32_t number = 0; number < size; ++number) Wait(number, BandOf(bound_of(number)));
  }

  bool HasMore() {
    for (; band_ < kBands && (heap_.empty() || BandOf(heap_.front().rank) >= band_); ++band_) {
      for (uint32_t next = first_[band_]; next != kEnd;) {
        const uint32_t number = std::exchange(next, (*next_)[next]);
        const uint64_t rank = rank_of_(number);
        INVARIANT(BandOf(rank) >= band_);
        if (BandOf(rank) > band_) {
          Wait(number, BandOf(rank));
        } else {
          Push({rank, number});
        }
      }
    }
    return !heap_.empty();
  }

  // Only after HasMore.
  Queued Pop() {
    std::ranges::pop_heap(heap_, order_);
    const Queued top = heap_.back();
    heap_.pop_back();
    return top;
  }

  void Push(Queued queued) {
    heap_.push_back(queued);
    std::ranges::push_heap(heap_, order_);
  }

 private:
  static constexpr uint32_t kBands = 128;
  static constexpr uint32_t kEnd = UINT32_MAX;

  struct Order {
    bool operator()(const Queued& left, const Queued& right) const {
      return left.rank != right.rank ? left.rank < right.rank : is_after(left.number, right.number);
    }
    IsAfter is_after;
  };

  uint64_t BandOf(uint64_t rank) const {
    return std::min<uint64_t>((highest_ - rank) >> 49, kBands - 1);
  }

  void Wait(uint32_t number, uint64_t band) {
    (*next_)[number] = std::exchange(first_[band], number);
  }

  uint64_t highest_;
  RankOf rank_of_;
  Order order_;
  Borrowed<std::vector<uint32_t>> next_;  // By candidate: the next in its band.
  std::array<uint32_t, kBands> first_;
  uint32_t band_ = 0;  // The first that still waits.
  absl::InlinedVector<Queued, 64> heap_;
};

}  // namespace wfsearch
