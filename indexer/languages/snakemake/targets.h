// A rule that exists runs if the default target needs it, or if the user asks for it. Asking is one
// more setting, so this makes some runs dearer and rules out none.

#pragma once

#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/snakemake/interpreter.h"

namespace wfsearch::snakemake {

// For each rule, when it is wanted. Declares the settings that stand for asking.
std::vector<Term> WhenWanted(Interpreter& interpreter, flow::Globals& globals);

}  // namespace wfsearch::snakemake
