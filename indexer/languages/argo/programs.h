// The programs that a leaf template runs.

#pragma once

#include <set>
#include <string>

#include "indexer/languages/argo/resources.h"

namespace wfsearch::argo {

// From the `command`, `args` and `source` of each of its containers.
std::set<std::string> ProgramsOf(const Template& leaf);

}  // namespace wfsearch::argo
