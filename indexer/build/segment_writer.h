#pragma once

#include <string>
#include <vector>

#include "common/base/files.h"
#include "indexer/build/compiled.h"

namespace wfsearch {

struct SegmentContents {
  std::vector<CompiledGrammar> docs;
  std::vector<std::string> deleted;
};

// Inverts the docs, writes them as a segment in `directory`, and returns its name. Equal contents
// give equal bytes, in whatever order they come.
StatusOr<std::string> WriteSegment(SegmentContents contents, const Path& directory);

}  // namespace wfsearch
