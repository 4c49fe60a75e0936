#pragma once

#include "indexer/import/flow.h"
#include "indexer/import/source_tree.h"

namespace wfsearch {

// Reads every Nextflow file in the tree.
void ReadNextflow(const SourceTree& tree, flow::Files& files);

}  // namespace wfsearch
