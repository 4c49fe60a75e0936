#pragma once

#include "indexer/import/flow.h"
#include "indexer/import/source_tree.h"

namespace wfsearch {

// Reads every Galaxy workflow in the tree.
void ReadGalaxy(const SourceTree& tree, flow::Files& files);

}  // namespace wfsearch
