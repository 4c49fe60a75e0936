// Says which cases of a variable an arm stands for, as a condition.

#pragma once

#include <span>
#include <string>

#include "indexer/analysis/cases.h"
#include "indexer/flow/program.h"

namespace wfsearch::analysis {

// `arm` holds numbers of cases, in rising order.
std::string ConditionOf(const Variables& variables, uint32_t number, std::span<const uint32_t> arm,
                        flow::Dialect dialect);

}  // namespace wfsearch::analysis
