#pragma once

#include "indexer/import/flow.h"
#include "indexer/import/source_tree.h"

namespace wfsearch {

// Reads every Argo file in the tree.
void ReadArgo(const SourceTree& tree, flow::Files& files);

}  // namespace wfsearch
