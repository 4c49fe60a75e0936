#pragma once

#include "common/base/status.h"
#include "indexer/languages/wdl/cursor.h"
#include "indexer/languages/wdl/syntax.h"

namespace wfsearch::wdl {

// Parses the expression at the cursor and adds its nodes to `document`. The error is
// OUT_OF_RANGE if it is nested too deeply.
StatusOr<ExpressionId> ParseExpression(Cursor& cursor, Document& document);

}  // namespace wfsearch::wdl
