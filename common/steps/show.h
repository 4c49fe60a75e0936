#pragma once

#include <string>

#include "common/steps/term.h"

namespace wfsearch::flow {

// How conditions are written for users. The numbers are stored.
enum class Dialect : uint8_t {
  kMethods,    // x != null && x.contains('a')
  kFunctions,  // defined(x) && contains(x, "a")
  kForm,       // Assembler == MEGAHIT, Bin contigs == true
};

// The term as users would write it, on one line. A long one is cut short.
std::string Show(Term term, Dialect dialect);
// The same, in parentheses unless it can stand beside any operator.
std::string ShowOperand(Term term, Dialect dialect);

}  // namespace wfsearch::flow
