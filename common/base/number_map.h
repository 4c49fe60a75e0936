#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace wfsearch {

// A hash table for the few entries of one short search. Unlike Abseil's, it is cleared in constant
// time and keeps its memory, so the next search allocates nothing.
template <typename Value>
class NumberMap {
 public:
  // A new entry is Value(). The reference lasts until the next call.
  Value& operator[](uint64_t key) {
    if (2 * size_ >= slots_.size()) [[unlikely]]
      Grow();
    for (size_t at = key * 0x9e3779b97f4a7c15 >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      Slot& slot = slots_[at];
      if (slot.round != round_) {
        ++size_;
        slot = {key, round_, Value()};
      }
      if (slot.key == key) return slot.value;
    }
  }

  void Clear() {
    size_ = 0;
    ++round_;
  }

 private:
  struct Slot {
    uint64_t key = 0;
    uint64_t round = 0;  // Only those of this round are in use.
    Value value{};
  };

  void Grow() {
    shift_ -= slots_.empty() ? 6 : 2;
    const auto old = std::exchange(slots_, std::vector<Slot>(size_t{1} << (64 - shift_)));
    size_ = 0;
    for (const Slot& slot : old) {
      if (slot.round == round_) (*this)[slot.key] = slot.value;
    }
  }

  std::vector<Slot> slots_;
  size_t size_ = 0;
  int shift_ = 64;
  uint64_t round_ = 1;
};

}  // namespace wfsearch
