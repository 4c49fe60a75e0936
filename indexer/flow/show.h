#pragma once

#include <string>

#include "indexer/flow/program.h"

namespace wfsearch::flow {

// The term as users would write it, on one line. A long one is cut short.
std::string Show(Term term, Dialect dialect);
// The same, in parentheses unless it can stand beside any operator.
std::string ShowOperand(Term term, Dialect dialect);

}  // namespace wfsearch::flow
