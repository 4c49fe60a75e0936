// What `find` ranks by: how much a workflow is about each word, by BM25F (Robertson, Zaragoza and
// Taylor, 2004). docs/find.md has the formula.
//
// Lengths are measured against fixed ones, not against averages. So a weight depends on its
// workflow alone, and is final when the segment is written.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "indexer/build/compiled.h"

namespace wfsearch {

struct KeyMention {
  static constexpr uint32_t kNew = UINT32_MAX;

  uint32_t index = kNew;  // Into the doc's keys.
  Mention mention{};      // Without its doc.
  std::string key;        // For kNew.
};

// None for a module. Spellings and abbreviations have no weight.
std::vector<KeyMention> MentionsOf(const CompiledGrammar& doc);

// Equal for workflows whose ids and titles differ only in version numbers.
uint64_t FamilyOf(const CompiledGrammar& doc);

}  // namespace wfsearch
