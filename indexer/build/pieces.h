#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "common/index/sections.h"

namespace wfsearch {

// An array that grows without being copied, which would need twice its memory.
template <typename Item>
class Pieces {
 public:
  size_t size() const { return size_; }

  // The items, of which there must be some, stay together, and where they are.
  const Item* Append(std::span<const Item> items) {
    constexpr size_t kLargest = 1 << 20;
    if (pieces_.empty() || pieces_.back().capacity() - pieces_.back().size() < items.size())
      pieces_.emplace_back().reserve(std::max(items.size(), std::min(size_ + 64, kLargest)));
    size_ += items.size();
    return &*pieces_.back().insert(pieces_.back().end(), items.begin(), items.end());
  }

  std::vector<std::string_view> Bytes() const {
    std::vector<std::string_view> bytes;
    for (const std::vector<Item>& piece : pieces_) bytes.push_back(BytesOf(piece));
    return bytes;
  }

 private:
  std::vector<std::vector<Item>> pieces_;
  size_t size_ = 0;
};

}  // namespace wfsearch
