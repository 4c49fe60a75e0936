// Follows a script's statements down every path at once, and gives what it returns as one term.
//
// A loop, or a call that is not known, may change any variable or input. So whatever is read after
// one is unknown, while what was decided before it stands: `inputs.x && helper()` needs x.

#pragma once

#include "indexer/languages/javascript/translator.h"

namespace wfsearch::javascript {

Value Walk(const Node& function, const Scope& scope, Operations& operations, Budget& budget);

}  // namespace wfsearch::javascript
