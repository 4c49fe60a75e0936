#pragma once

#include "common/base/files.h"

namespace wfsearch {

// The checkout. Only one file is compiled with its path, so the rest can come from a cache.
Path ProjectRoot();

}  // namespace wfsearch
