#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/grammar/grammar.h"
#include "common/index/segment.h"
#include "indexer/build/key_list.h"

namespace wfsearch {

// A doc outside a segment: just compiled, or taken from one to be reused or merged.
struct CompiledGrammar {
  // These refer to the segment's bytes.
  static CompiledGrammar From(const Segment& segment, uint32_t doc);
  static CompiledGrammar WithoutKeys(const Segment& segment, uint32_t doc);

  const Posting& PostingOf(size_t key) const { return postings[numbers[key]]; }

  std::string id;
  bool is_module = false;
  std::vector<std::string> labels;  // As Segment::labels() has them.
  std::vector<std::string> facets;  // Likewise.
  std::vector<std::string> reuses;
  KeyList keys;                   // Sorted.
  std::vector<uint32_t> numbers;  // By key, into `postings`.
  std::span<const Posting> postings;
  std::string_view skeleton;
  std::string_view outline;
  std::shared_ptr<const void> storage;  // Owns those three, unless a segment does.
};

}  // namespace wfsearch
