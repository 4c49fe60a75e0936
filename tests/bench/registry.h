// The table for a folder of real repositories. docs/performance.md has the method.

#pragma once

#include "common/base/files.h"

namespace wfsearch::bench {

// A line of a query file is a query, or has one in its second column.
void PrintRegistryTable(const Path& folder, const Path& for_search, const Path& for_find);

}  // namespace wfsearch::bench
