// The k best hits so far. Once there are k, the worst of them is the threshold.

#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "common/index/index.h"

namespace wfsearch {

struct Ranked {
  Cost cost = 0;
  uint32_t relevance = 0;
  DocRef ref;
  bool approximate = false;
};

// A place in the order of hits.
struct Cursor {
  Cost cost = 0;
  uint32_t relevance = 0;
  std::string id;
};

class BestHits {
 public:
  // Only hits that come after `after` count.
  BestHits(const Index& index, size_t k, const std::optional<Cursor>& after)
      : order_{index}, k_(k), after_(after) {
    heap_.reserve(std::min<size_t>(k, 128));
  }

  size_t size() const { return heap_.size(); }
  bool is_full() const { return heap_.size() == k_; }
  // Only if it is full.
  Cost threshold() const { return heap_.front().cost; }
  bool CouldTake(const Ranked& hit) const { return !is_full() || order_(hit, heap_.front()); }

  void Offer(const Ranked& hit) {
    if (!CouldTake(hit) ||
        (after_ && std::tuple(hit.cost, after_->relevance, order_.index.id(hit.ref)) <=
                       std::tuple(after_->cost, hit.relevance, std::string_view(after_->id))))
      return;
    if (is_full()) {
      std::ranges::pop_heap(heap_, order_);
      heap_.pop_back();
    }
    heap_.push_back(hit);
    std::ranges::push_heap(heap_, order_);
  }

  std::vector<Ranked> TakeInOrder() {
    std::ranges::sort_heap(heap_, order_);
    return std::move(heap_);
  }

 private:
  struct Order {
    bool operator()(const Ranked& a, const Ranked& b) const {
      if (a.cost != b.cost) return a.cost < b.cost;
      if (a.relevance != b.relevance) return a.relevance > b.relevance;
      return index.IdIsBefore(a.ref, b.ref);
    }
    const Index& index;
  };

  Order order_;
  size_t k_;
  const std::optional<Cursor>& after_;
  std::vector<Ranked> heap_;  // The worst is on top.
};

}  // namespace wfsearch
