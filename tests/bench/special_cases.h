// What the main table leaves out.

#pragma once

#include "common/base/files.h"

namespace wfsearch::bench {

// Galaxy workflows, where nearly everything ties at 1 and relevance decides. Each query is three
// tools, or three words, of one workflow.
void MeasureRealWorkflows(const Path& folder);

// Thousands of workflows that hold all the terms, but never in one run.
void MeasureExclusiveWorkflows();

// `find` on the index in a data folder. A query is a line, or the second column of one with tabs.
void MeasureFind(const Path& data, const Path& queries);

// The same queries through `wfsearch serve` and straight to its searcher, on a folder of workflows.
void MeasureHttp(const Path& folder, const Path& queries);

}  // namespace wfsearch::bench
