// The body of a template that has steps or a DAG.

#pragma once

#include "indexer/flow/program.h"
#include "indexer/languages/argo/calls.h"

namespace wfsearch::argo {

// Gives `unit` its body and its outputs. The scope of `expressions` is that of the template.
void AddSteps(const Context& context, Expressions& expressions, flow::Unit& unit);

}  // namespace wfsearch::argo
