// Which segments to merge, and what the merged one holds.

#pragma once

#include <optional>

#include "common/index/index.h"
#include "indexer/build/segment_writer.h"

namespace wfsearch {

// The position from which all segments should become one, if any. Sizes are kept falling
// geometrically, so there are O(log n) segments and a doc is rewritten O(log n) times.
std::optional<size_t> PickMerge(const Index& index);

// Refers to the bytes of the index's segments. Nothing is scored again.
SegmentContents MergedContents(const Index& index, size_t from);

}  // namespace wfsearch
