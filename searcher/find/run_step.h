// Names the step that runs a tool: the innermost one around the tool's keyword.

#pragma once

#include "searcher/find/run_plan.h"
#include "searcher/match/bound_query.h"

namespace wfsearch {

// Stands in for a missing label.
inline constexpr std::string_view kUnnamedStep = "step";

// Makes `step` that of `node`, if it is a step with a name.
void EnterStep(const Outline& outline, uint32_t node, RunPlan::Step& step);

// For a term that occurs in the rule's own body: the step there that `asked` most likely means.
// `around` is the step that the rule lies in.
RunPlan::Step StepOf(const BoundQuery& query, DocRef ref, uint32_t rule, uint32_t term,
                     const QueryTerm& asked, RunPlan::Step around);

}  // namespace wfsearch
