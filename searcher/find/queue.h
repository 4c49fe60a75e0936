// Gives candidates in falling order of rank, and orders only as many as are asked for.
//
// They wait in bands, eight for each halving of the score. A band joins the heap when nothing
// there is sure to come before it.

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace wfsearch {

struct Queued {
  uint64_t rank;         // The bits of a double that is not negative, which are in its order.
  uint32_t number;       // Of its candidate.
  uint32_t settled = 0;  // For the caller.
};

// `IsAfter(number, number)` settles ties.
template <typename IsAfter>
class CandidateQueue {
 public:
  // `rank_of(number)` is at most `highest`.
  template <typename RankOf>
  CandidateQueue(uint32_t size, uint64_t highest, const RankOf& rank_of, IsAfter is_after)
      : highest_(highest), order_{std::move(is_after)}, waiting_(size) {
    first_.fill(kEnd);
    heap_.reserve(64);
    for (uint32_t number = 0; number < size; ++number) {
      const uint64_t rank = rank_of(number);
      waiting_[number] = {rank, std::exchange(first_[BandOf(rank)], number)};
    }
  }

  bool HasMore() {
    for (; band_ < kBands && (heap_.empty() || BandOf(heap_.front().rank) >= band_); ++band_) {
      for (uint32_t number = first_[band_]; number != kEnd; number = waiting_[number].next)
        Push({waiting_[number].rank, number});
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

  struct Waiting {
    uint64_t rank;
    uint32_t next;  // In its band.
  };
  struct Order {
    bool operator()(const Queued& left, const Queued& right) const {
      return left.rank != right.rank ? left.rank < right.rank : is_after(left.number, right.number);
    }
    IsAfter is_after;
  };

  uint64_t BandOf(uint64_t rank) const {
    return std::min<uint64_t>((highest_ - rank) >> 49, kBands - 1);
  }

  uint64_t highest_;
  Order order_;
  std::vector<Waiting> waiting_;
  std::array<uint32_t, kBands> first_;
  uint32_t band_ = 0;  // The first that still waits.
  std::vector<Queued> heap_;
};

}  // namespace wfsearch
