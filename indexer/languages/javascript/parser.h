// Parses the JavaScript of CWL and Galaxy expressions.

#pragma once

#include <string_view>

#include "common/base/status.h"
#include "indexer/languages/javascript/syntax.h"

namespace wfsearch::javascript {

// These fail with INVALID_ARGUMENT past the nesting limit, and with UNIMPLEMENTED for what is
// malformed, very long or not understood.

// The (expression) or {body} that `source` starts with.
StatusOr<Script> ParseBracket(std::string_view source);
// Statements, as in an `expressionLib`.
StatusOr<Script> ParseStatements(std::string_view source);

}  // namespace wfsearch::javascript
