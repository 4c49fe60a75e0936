// Reads nextflow_schema.json, the JSON Schema that nf-schema validates parameters against.

#pragma once

#include <string>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::nextflow {

// Adds to `globals` what breaks the schema in the folder `root`, and which inputs it requires.
void ApplySchema(const SourceTree& tree, const std::string& root, flow::Terms& terms,
                 flow::Globals& globals, std::vector<std::string>& warnings);

}  // namespace wfsearch::nextflow
