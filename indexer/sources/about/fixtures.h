// Tells from its path whether a workflow is there to test others.

#pragma once

#include <cstdint>
#include <string>

#include "indexer/sources/source_tree.h"

namespace wfsearch::about {

// Science has tests too, so some names only count against a workflow that nobody declared.
enum class TestSign : uint8_t { kNone, kLikely, kPlain };

TestSign TestSignOf(const SourceTree& tree, const std::string& path);

}  // namespace wfsearch::about
