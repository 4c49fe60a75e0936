#pragma once

#include "indexer/languages/wdl/cursor.h"
#include "indexer/languages/wdl/syntax.h"

namespace wfsearch::wdl {

// Takes the searchable strings from the braces at the cursor: those of `parameter_meta` if
// `parameters` is set, and otherwise those of `meta`, which fill `about` too.
void ParseMeta(Cursor& cursor, bool parameters, Definition& definition);

}  // namespace wfsearch::wdl
