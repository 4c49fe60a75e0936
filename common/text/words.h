// Splits text into words the way identifiers are written.
//
// A *chunk* is a stretch without spaces, and its *parts* lie between separators, changes of case
// and digits: "BwaMem2-index" has the parts bwa, mem, 2 and index. Parts have no case or accents.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

struct Chunk {
  struct Part {
    size_t end;     // In `letters`.
    bool separate;  // A separator or the end of the chunk follows, not just a change of case.
  };
  std::string letters;  // All parts, joined.
  std::vector<Part> parts;
  bool continues = false;  // Nothing but space lies between this chunk and the one before.
};

std::vector<Chunk> SplitChunks(std::string_view text);

// The letters and digits alone: "BWA_MEM", "bwa mem" and "BwaMem" all give "bwamem".
std::string Letters(std::string_view text);

// The Snowball English stem.
std::string Stem(std::string_view word);

// Decodes numeric HTML entities and the common named ones, and leaves the rest as written.
std::string DecodeEntities(std::string_view text);

}  // namespace wfsearch
