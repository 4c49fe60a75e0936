#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/grammar/grammar.h"
#include "common/index/segment.h"

namespace wfsearch {

struct KeyScore {
  std::string key;
  Posting posting;
};

// A doc outside a segment: just compiled, or taken from one to be reused or merged.
struct CompiledGrammar {
  // Refers to the segment's bytes.
  static CompiledGrammar From(const Segment& segment, uint32_t doc);

  std::string id;
  bool is_module = false;
  std::vector<std::string> labels;  // As Segment::labels() has them.
  std::vector<std::string> reuses;
  std::vector<KeyScore> keys;  // Sorted.
  std::string_view skeleton;
  std::string_view outline;
  std::shared_ptr<const void> storage;  // Owns those two, unless a segment does.
  std::vector<std::string> facets;      // As `labels`.
};

}  // namespace wfsearch
