// The `if` and `case` statements of a script that test a value which its workflow pastes in.

#pragma once

#include <absl/functional/function_ref.h>

#include <map>
#include <string>
#include <string_view>

#include "common/steps/term.h"

namespace wfsearch::shell {

// Readers write this, in place of kComputed, for a value that they have a term for.
std::string Pasted(size_t number);

// When each program of the script runs. `text_of` gives the text of a pasted value. A test of
// anything else is a doubt.
std::map<std::string, flow::Term> GuardsOfPrograms(std::string_view text, flow::Terms& terms,
                                                   absl::FunctionRef<flow::Term(size_t)> text_of);

}  // namespace wfsearch::shell
