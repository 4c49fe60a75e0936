#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <string_view>

#include "common/base/bytes.h"

namespace wfsearch {

// Finds what has been stored before, so that equal things are stored once. It keeps only hashes.
class Sharing {
 public:
  // The number of an earlier thing with these bytes, for which `is_equal` holds, or else `fresh`.
  template <typename IsEqual>
  uint32_t FindOrNote(std::string_view bytes, uint32_t fresh, const IsEqual& is_equal) {
    const auto [known, added] = numbers_.try_emplace(static_cast<uint32_t>(Hash(bytes)), fresh);
    return !added && is_equal(known->second) ? known->second : fresh;
  }

 private:
  absl::flat_hash_map<uint32_t, uint32_t> numbers_;
};

}  // namespace wfsearch
