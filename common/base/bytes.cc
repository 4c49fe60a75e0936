#include "common/base/bytes.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <random>

namespace wfsearch {

uint64_t Hash(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

Hasher::Hasher() : state_(XXH3_createState(), XXH3_freeState) { XXH3_64bits_reset(state_.get()); }

void Hasher::Add(std::string_view bytes) {
  XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
}

uint64_t Hasher::Value() const { return XXH3_64bits_digest(state_.get()); }

std::string Hex(uint64_t value) { return fmt::format("{:016x}", value); }

std::string RandomName() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

}  // namespace wfsearch
