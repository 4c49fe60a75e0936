// The programs that a process runs.

#pragma once

#include <set>
#include <string>

#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {

// From every script that its `script:` or `shell:` section may end in. A stub is not read.
std::set<std::string> ProgramsOf(const Node& body);

}  // namespace wfsearch::nextflow
