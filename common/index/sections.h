// A block of bytes that holds several arrays, to be read in place from a mapped file.
//
// The block starts with a (start, size) pair of offsets for each array. Arrays are aligned to
// eight bytes and offsets are relative, so a block can be copied between segments as it is.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

static_assert(std::endian::native == std::endian::little, "segments are little-endian");

inline size_t Aligned(size_t size) { return (size + 7) & ~size_t{7}; }

template <typename Items>
std::string_view BytesOf(const Items& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(*items.data())};
}

template <typename Item>
std::string_view BytesOfOne(const Item& item) {
  return {reinterpret_cast<const char*>(&item), sizeof(Item)};
}

// Asks early for up to `most` bytes. Each miss of the cache takes as long as hundreds of
// instructions, but many can be under way at once.
[[gnu::always_inline]] inline void Prefetch(std::string_view bytes, size_t most) {
  constexpr size_t kLine = 64;
  for (size_t at = 0; at < std::min(bytes.size(), most); at += kLine)
    __builtin_prefetch(&bytes[at]);
}

template <typename Item, typename Offset = uint32_t>
std::span<const Item> Section(const char* block, size_t index) {
  const auto* offsets = reinterpret_cast<const Offset*>(block) + 2 * index;
  return {reinterpret_cast<const Item*>(block + offsets[0]), offsets[1] / sizeof(Item)};
}

template <typename Offset>
std::vector<Offset> SectionOffsets(std::span<const size_t> sizes) {
  std::vector<Offset> offsets;
  size_t start = 2 * sizes.size() * sizeof(Offset);
  for (const size_t size : sizes) {
    offsets.push_back(static_cast<Offset>(start));
    offsets.push_back(static_cast<Offset>(size));
    start += Aligned(size);
  }
  return offsets;
}

inline std::string JoinSections(std::span<const std::string_view> sections) {
  std::vector<size_t> sizes;
  for (const std::string_view section : sections) sizes.push_back(section.size());
  const std::vector<uint32_t> offsets = SectionOffsets<uint32_t>(sizes);
  std::string block(BytesOf(offsets));
  block.reserve(offsets[offsets.size() - 2] + Aligned(sizes.back()));
  for (const std::string_view section : sections) {
    block += section;
    block.resize(Aligned(block.size()));
  }
  return block;
}

// Strings, as their bytes end to end and the offset at which each ends.
template <typename Offset, typename BlockOffset = Offset>
class StringTable {
 public:
  struct Builder {
    uint32_t Add(std::string_view text) {
      bytes += text;
      ends.push_back(static_cast<Offset>(bytes.size()));
      return static_cast<uint32_t>(ends.size() - 1);
    }
    uint32_t size() const { return static_cast<uint32_t>(ends.size()); }
    std::string_view operator[](size_t index) const {
      const size_t start = index == 0 ? 0 : ends[index - 1];
      return {bytes.data() + start, ends[index] - start};
    }
    std::vector<Offset> ends;
    std::string bytes;
  };

  StringTable() = default;
  // The ends are in section `index`, and the bytes in the next.
  StringTable(const char* block, size_t index)
      : ends_(Section<Offset, BlockOffset>(block, index)),
        bytes_(Section<char, BlockOffset>(block, index + 1).data()) {}

  uint32_t size() const { return static_cast<uint32_t>(ends_.size()); }
  std::string_view operator[](size_t index) const {
    const size_t start = index == 0 ? 0 : ends_[index - 1];
    return {bytes_ + start, ends_[index] - start};
  }

  // These two need a sorted table. Find returns size() if the string is absent.
  uint32_t LowerBound(std::string_view text) const {
    const auto before = [&](const Offset& end) { return (*this)[&end - ends_.data()] < text; };
    return static_cast<uint32_t>(std::ranges::partition_point(ends_, before) - ends_.begin());
  }
  uint32_t Find(std::string_view text) const {
    const uint32_t index = LowerBound(text);
    return index < size() && (*this)[index] == text ? index : size();
  }

 private:
  std::span<const Offset> ends_;
  const char* bytes_ = nullptr;
};

}  // namespace wfsearch
