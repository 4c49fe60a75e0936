// Constraints: what validation rules out. A *check* is a formula that every run satisfies.
//
// Checks tie settings together, which is what makes diagrams grow. So whatever no step depends on
// is taken out of them: from `!(a && b && !c)`, with steps under `a` and `b` only, nothing is left.

#pragma once

#include <functional>
#include <vector>

#include "indexer/analysis/cases.h"
#include "indexer/analysis/formulas.h"

namespace wfsearch::analysis {

using Checks = std::vector<Formulas::Id>;

// Adds conditions that all hold exactly when `failure` does not. Tests that merely share a Fail
// come apart, since as one check they would tie their settings together.
void AddChecks(flow::Term failure, flow::Terms& terms, std::vector<flow::Term>& checks);

// What `checks` demand of the other variables, if those that `is_free` picks may be anything. A
// check that is too large to treat is dropped, and `retreated` set.
Checks Project(const Checks& checks, const std::function<bool(uint32_t)>& is_free,
               Formulas& formulas, bool& retreated);

// What is left of `f` when every variable that has a default has that value.
Formulas::Id AsShipped(Formulas::Id f, const Variables& variables, Formulas& formulas);

// If a check fails as shipped, and giving an input that is unset would mend that, then every run
// must give some such input. That is no change of setting, so those inputs lose their defaults.
void FindRequiredInputs(const Checks& checks, Variables& variables, Formulas& formulas);

}  // namespace wfsearch::analysis
