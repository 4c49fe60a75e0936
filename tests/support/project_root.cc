#include "tests/support/project_root.h"

namespace wfsearch {

Path ProjectRoot() { return WFSEARCH_ROOT; }

}  // namespace wfsearch
