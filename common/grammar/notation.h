#pragma once

#include <string>

#include "common/grammar/grammar.h"

namespace wfsearch {

// Writes a grammar in `.bag` notation. What the notation cannot say (fields, weights, conditions,
// steps) goes into comments.
std::string ToBagNotation(const Grammar& grammar);

}  // namespace wfsearch
