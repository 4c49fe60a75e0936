#pragma once

#include <set>

#include "common/grammar/grammar.h"
#include "indexer/languages/snakemake/interpreter.h"

namespace wfsearch::snakemake {

// Its name and programs as tools; its docstring, script, wrapper, packages and container.
std::set<Keyword> KeywordsOf(Interpreter& interpreter, const Rule& rule,
                             std::vector<flow::Software>& software);

}  // namespace wfsearch::snakemake
