#pragma once

#include <vector>

#include "common/base/status.h"
#include "indexer/import/wdl/cursor.h"
#include "indexer/import/wdl/syntax.h"

namespace wfsearch::wdl {

// Parses the expression at the cursor and adds its nodes to `expressions`. The error is
// OUT_OF_RANGE if it is nested too deeply.
StatusOr<ExpressionId> ParseExpression(Cursor& cursor, std::vector<Expression>& expressions);

}  // namespace wfsearch::wdl
