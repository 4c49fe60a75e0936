// Turns flow trees into grammars: one for each unit, reusing the units it calls. Units that call
// each other cannot be ordered by reuse, so each has the others as variables of its own grammar.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/import/flow.h"

namespace wfsearch::flow {

// Returns the normalized grammars of each file, with `prefix` before every id. Refusals and
// warnings are added to `files`.
std::map<std::string, std::vector<Grammar>> Lower(Files& files, const std::string& prefix);

}  // namespace wfsearch::flow
