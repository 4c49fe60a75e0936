// What is known of a tool's outputs before it runs.

#pragma once

#include "indexer/languages/cwl/context.h"

namespace wfsearch::cwl {

// If `may_report`, the command may write its outputs itself, whatever their bindings say.
void ReadToolOutputs(Context& context, const Process& tool, bool may_report, flow::Unit& unit);

}  // namespace wfsearch::cwl
