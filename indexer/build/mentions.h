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

// The mentions lack their doc.
struct Mentions {
  // The keys that only `find` knows. They are numbered after the doc's own.
  KeyList more_keys;
  std::vector<std::pair<uint32_t, Mention>> by_key;
};

// None for a module. Spellings, abbreviations and values have no weight.
Mentions MentionsOf(const CompiledGrammar& doc);

// Equal for workflows whose ids and titles differ only in version numbers.
uint64_t FamilyOf(const CompiledGrammar& doc);

}  // namespace wfsearch
