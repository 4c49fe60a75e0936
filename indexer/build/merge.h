// Which segments to merge, and what the merged one holds.

#pragma once

#include <optional>

#include "common/index/index.h"
#include "indexer/build/segment_writer.h"

namespace wfsearch {

// The position from which all segments should become one, if any. Sizes are kept falling
// geometrically, so there are O(log n) segments and a doc is rewritten O(log n) times. A segment
// of the largest size is left alone until it is mostly dead.
std::optional<size_t> PickMerge(const Index& index);

// Writes the segments from `from` on as one, key by key. Nothing is scored again. Gives its name,
// unless nothing is left of them.
StatusOr<std::optional<std::string>> WriteMerged(const Index& index, size_t from,
                                                 const Path& directory);

}  // namespace wfsearch
