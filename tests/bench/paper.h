#pragma once

#include "tests/bench/workload.h"

namespace wfsearch::bench {

// Repeats the experiments of section 6 of the paper. Prints the tables, and writes them to
// `out` for paper.gnuplot.
void RunPaperExperiments(const Workload& workload, const Path& out);

}  // namespace wfsearch::bench
