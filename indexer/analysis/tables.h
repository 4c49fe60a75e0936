// Writes a unit's step table. Unlike its grammar, that looks into every call, keeps every doubt,
// and never retreats by letting conditions be independent: what it cannot follow is an unknown.

#pragma once

#include <string>

#include "indexer/analysis/lowering.h"

namespace wfsearch::analysis {

// `plan` tells which steps no settings run.
std::string MakeTable(const CallGraph& graph, const NamedTools& tools, const std::string& prefix,
                      uint32_t unit, const Plan& plan, const Limits& limits);

}  // namespace wfsearch::analysis
