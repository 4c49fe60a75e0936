// The steps of a workflow: what each runs, with which values, when and how often.

#pragma once

#include "indexer/languages/cwl/context.h"

namespace wfsearch::cwl {

// Gives `unit` its body and its outputs.
void ReadSteps(Context& context, const Process& workflow, flow::Unit& unit);

}  // namespace wfsearch::cwl
