// Common Workflow Language 1.0 to 1.2, in YAML or JSON.

#pragma once

#include "indexer/import/flow.h"
#include "indexer/import/source_tree.h"

namespace wfsearch {

// Reads every CWL document in the tree.
void ReadCwl(const SourceTree& tree, flow::Files& files);

}  // namespace wfsearch
