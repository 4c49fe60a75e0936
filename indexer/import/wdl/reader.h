#pragma once

#include "indexer/import/flow.h"
#include "indexer/import/source_tree.h"

namespace wfsearch {

// Reads every WDL file in the tree.
void ReadWdl(const SourceTree& tree, flow::Files& files);

}  // namespace wfsearch
