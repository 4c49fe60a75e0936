// The programs that a leaf template runs.

#pragma once

#include <map>
#include <set>
#include <string>

#include "indexer/languages/argo/expressions.h"
#include "indexer/languages/argo/resources.h"

namespace wfsearch::argo {

// From the `command`, `args` and `source` of each of its containers.
std::set<std::string> ProgramsOf(const Template& leaf);

// When each runs, if all that it runs is one shell script. Otherwise empty.
std::map<std::string, flow::Term> GuardsOfPrograms(const Template& leaf, Expressions& expressions,
                                                   flow::Terms& terms);

}  // namespace wfsearch::argo
