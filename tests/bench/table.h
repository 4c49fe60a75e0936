#pragma once

#include <vector>

#include "common/base/files.h"

namespace wfsearch::bench {

void PrintTable(const std::vector<Path>& repositories);

}  // namespace wfsearch::bench
