#pragma once

#include "common/base/status.h"
#include "indexer/languages/wdl/cursor.h"
#include "indexer/languages/wdl/syntax.h"

namespace wfsearch::wdl {

StatusOr<TypeName> ParseType(Cursor& cursor);
// Its value, if it has one, is added to the expressions of `document`.
StatusOr<Declaration> ParseDeclaration(Cursor& cursor, Document& document);

}  // namespace wfsearch::wdl
