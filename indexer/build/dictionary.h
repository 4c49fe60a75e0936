#pragma once

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

namespace wfsearch {

// Gives strings numbers as they come. It does not own them.
class Dictionary {
 public:
  uint32_t Add(std::string_view text) {
    const auto [place, added] = numbers_.try_emplace(text, texts_.size());
    if (added) texts_.push_back(text);
    return place->second;
  }

  const std::vector<std::string_view>& texts() const { return texts_; }

  // Sorts texts(), and gives the new number for each old one. Nothing may be added after it.
  std::vector<uint32_t> Sort() {
    std::ranges::sort(texts_);
    std::vector<uint32_t> places(texts_.size());
    for (uint32_t place = 0; place < texts_.size(); ++place)
      places[numbers_[texts_[place]]] = place;
    numbers_ = {};
    return places;
  }

 private:
  absl::flat_hash_map<std::string_view, uint32_t> numbers_;
  std::vector<std::string_view> texts_;
};

}  // namespace wfsearch
