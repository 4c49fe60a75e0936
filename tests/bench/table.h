#pragma once

#include <vector>

#include "common/base/files.h"

namespace wfsearch::bench {

// The synthetic table of docs/performance.md, with a column for each repository.
void PrintTable(const std::vector<Path>& repositories);

}  // namespace wfsearch::bench
