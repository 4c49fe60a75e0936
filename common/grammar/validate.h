#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/grammar/grammar.h"

namespace wfsearch {

// Makes a grammar proper, as every algorithm assumes: each variable is defined, reachable and
// productive, and each head's probabilities sum to 1. Unreachable variables are dropped with a
// warning, and rules keep their names. A reuse stays if a rule has it or `calls` lists it. Reuse is
// checked later, against the index.
Status Normalize(Grammar& grammar, std::vector<std::string>& warnings);

// Ids, paths and names must be UTF-8 without control characters. `what` names it in the error.
Status CheckName(std::string_view what, std::string_view name, size_t most_bytes);
Status CheckLabels(const Labels& labels);

}  // namespace wfsearch
