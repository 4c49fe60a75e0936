#pragma once

#include <string>

#include "common/base/budget.h"
#include "common/index/index.h"

namespace wfsearch {

// The step table of a grammar that was not read from a workflow. It has a step for each keyword,
// also of what it reuses. A choice is an unknown, unless its rules have settings with values.
std::string MakeKeywordTable(const Index& index, DocRef root, Budget& budget);

}  // namespace wfsearch
