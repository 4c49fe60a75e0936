// What a resource does as a whole: its entrypoint, exit handler and hooks, and its parameters.

#pragma once

#include "indexer/flow/program.h"
#include "indexer/languages/argo/calls.h"

namespace wfsearch::argo {

// Gives `unit` its body, its inputs and its Globals.
void AddWorkflow(const Context& context, const Resource& resource, flow::Unit& unit);

// The run of the workflow that a template submits. The scope of `host` is that of the template.
Statements ChildRun(const Context& context, Expressions& host);

}  // namespace wfsearch::argo
