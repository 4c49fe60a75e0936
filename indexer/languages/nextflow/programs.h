// The programs that a process runs.

#pragma once

#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {

// From every script that its `script:` or `shell:` section may end in. A stub is not read.
// Those that some of the scripts lack are of Field::kOptionalTool.
std::vector<Keyword> ProgramsOf(const Node& body);

}  // namespace wfsearch::nextflow
