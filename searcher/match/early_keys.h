#pragma once

#include <array>
#include <string_view>

#include "common/index/index.h"

namespace wfsearch {

// Keys that are about to be looked up, gathered so that they are fetched from memory together.
class EarlyKeys {
 public:
  // `key` must last until Prefetch. Past a few dozen, more gain nothing.
  void Add(std::string_view key) {
    if (count_ < keys_.size() && !key.empty()) keys_[count_++] = key;
  }
  void Prefetch(const Index& index) const {
    if (count_ < 2) return;
    for (const auto& segment : index.segments()) segment->PrefetchKeys({keys_.data(), count_});
  }

 private:
  std::array<std::string_view, 32> keys_;
  size_t count_ = 0;
};

}  // namespace wfsearch
