#pragma once

#include <string_view>

#include "indexer/sources/about/page.h"

namespace wfsearch::about {

// The `#` comments that open a WDL or YAML file, which many authors write in place of a
// description. WDL's version and imports may stand among them. Legal notices and code are left out.
Page ReadHeader(std::string_view source);

}  // namespace wfsearch::about
