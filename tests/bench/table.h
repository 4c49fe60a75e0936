#pragma once

#include <vector>

#include "common/base/files.h"

namespace wfsearch::bench {

// Prints the table of docs/performance.md, with a column for each repository, and writes the
// latencies for latency.gnuplot.
void PrintTable(const std::vector<Path>& repositories, const Path& csv);

}  // namespace wfsearch::bench
