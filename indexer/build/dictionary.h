#pragma once

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "indexer/build/pieces.h"

namespace wfsearch {

// Gives strings numbers as they come.
class Dictionary {
 public:
  uint32_t Add(std::string_view text) {
    if (const auto known = numbers_.find(text); known != numbers_.end()) return known->second;
    texts_.emplace_back(text.empty() ? "" : bytes_.Append(text), text.size());
    return numbers_[texts_.back()] = static_cast<uint32_t>(texts_.size() - 1);
  }

  const std::vector<std::string_view>& texts() const { return texts_; }

  // Sorts texts(), and gives the new number for each old one. Nothing may be added after it.
  std::vector<uint32_t> Sort() {
    std::ranges::sort(texts_);
    std::vector<uint32_t> places(texts_.size());
    for (uint32_t place = 0; place < texts_.size(); ++place)
      places[numbers_[texts_[place]]] = place;
    numbers_ = decltype(numbers_)();
    return places;
  }

 private:
  Pieces<char> bytes_;
  absl::flat_hash_map<std::string_view, uint32_t> numbers_;
  std::vector<std::string_view> texts_;
};

}  // namespace wfsearch
