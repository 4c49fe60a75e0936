// Narrows down where in a text a word may start with one of some stems, by their first two letters
// in any case. It looks at sixteen bytes at once, in the compiler's portable vectors.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

namespace wfsearch {

class WordStarts {
 public:
  // `stem` is not empty.
  void Add(std::string_view stem) {
    const Start start = {Bytes() + Small(stem[0]),
                         Bytes() + Small(stem.size() > 1 ? stem[1] : '\0'),
                         stem.size() > 1 ? Flags() : ~Flags()};
    const auto is_same = [&](const Start& other) {
      return other.first[0] == start.first[0] && other.second[0] == start.second[0];
    };
    if (std::ranges::any_of(starts(), is_same)) return;
    is_full_ |= count_ == starts_.size();
    if (!is_full_) starts_[count_++] = start;
  }

  // Visits those places in order, and some others. It passes over only those where a small letter
  // follows a small letter, or the two letters differ from each stem's with no separator between.
  template <typename Visit>
  void ForEach(std::string_view text, const Visit& visit) const {
    size_t at = 0;
    if (text.size() >= kWidth + 2 && !is_full_) {
      visit(at++);
      while (at + 1 < text.size()) {
        const size_t first = std::min(at, text.size() - 1 - kWidth);
        const auto halves = std::bit_cast<std::array<uint64_t, 2>>(Find(&text[first]));
        // A bit of each byte, for both halves in one number.
        for (uint64_t bits = (halves[0] & kLowBits) * kGather >> 56 |
                             (halves[1] & kLowBits) * kGather >> 56 << 8;
             bits != 0; bits &= bits - 1) {
          if (const size_t place = first + std::countr_zero(bits); place >= at) visit(place);
        }
        at = first + kWidth;
      }
    }
    while (at < text.size()) visit(at++);
  }

 private:
  static constexpr size_t kWidth = 16;
  static constexpr uint8_t kSmall =
      0x20;  // The bit that a small letter has, and its capital lacks.
  static constexpr uint64_t kLowBits = 0x0101010101010101;
  static constexpr uint64_t kGather = 0x0102040810204080;
  using Bytes = uint8_t __attribute__((vector_size(kWidth)));
  using Flags = int8_t __attribute__((vector_size(kWidth)));

  struct Start {
    Bytes first;
    Bytes second;
    Flags has_no_second;
  };

  static uint8_t Small(char c) { return static_cast<uint8_t>(c | kSmall); }
  static Bytes Load(const char* from) {
    Bytes bytes;
    std::memcpy(&bytes, from, kWidth);
    return bytes;
  }
  static Flags Where(auto test) { return std::bit_cast<Flags>(test); }
  static Flags IsSmall(Bytes bytes) { return Where(bytes - 'a' <= 'z' - 'a'); }

  std::span<const Start> starts() const { return std::span(starts_).first(count_); }

  // It reads a byte to either side too.
  Flags Find(const char* bytes) const {
    const Bytes here = Load(bytes) | kSmall;
    const Bytes next = Load(bytes + 1) | kSmall;
    const Flags parted = ~IsSmall(next);
    Flags found{};
    for (const Start& start : starts())
      found |=
          Where(here == start.first) & (Where(next == start.second) | parted | start.has_no_second);
    return found & ~(IsSmall(Load(bytes - 1)) & IsSmall(Load(bytes)));
  }

  std::array<Start, 24> starts_;
  size_t count_ = 0;
  bool is_full_ = false;  // It then visits every place.
};

}  // namespace wfsearch
