#pragma once

#include "indexer/flow/program.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {

// Gives the inputs the types of the script's `params` block, and adds those that have no default.
void ApplyParamsBlock(const Module& main, flow::Terms& terms, flow::Globals& globals);

}  // namespace wfsearch::nextflow
