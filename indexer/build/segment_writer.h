#pragma once

#include <absl/functional/function_ref.h>

#include <memory>
#include <string>
#include <vector>

#include "common/base/files.h"
#include "indexer/build/inverted_index.h"

namespace wfsearch {

struct SegmentContents {
  std::vector<CompiledGrammar> docs;
  std::shared_ptr<Dictionary> keys = std::make_shared<Dictionary>();  // Theirs may be in it.
  std::vector<std::string> deleted;
  // Those that the docs refer to. Their pages are let go as they are copied.
  std::vector<const MappedFile*> files;
};

// It gets the docs sorted by id.
using AddKeys = absl::FunctionRef<void(std::span<CompiledGrammar>, InvertedIndex&)>;

// Writes the docs as a segment in `directory`, and returns its name. Equal contents give equal
// bytes, in whatever order they come.
StatusOr<std::string> WriteSegment(SegmentContents contents, const Path& directory);
// For docs that come without their keys.
StatusOr<std::string> WriteSegment(SegmentContents contents, const Path& directory,
                                   AddKeys add_keys);

}  // namespace wfsearch
