// Finds the keys of a filter that nothing has, and what may have been meant by them.

#pragma once

#include <map>
#include <set>
#include <string>

#include "common/index/index.h"

namespace wfsearch {

// For each unknown one: the nearest known key, if any is near.
std::map<std::string, std::string> UnknownKeys(const Index& index,
                                               const std::set<std::string>& keys);

}  // namespace wfsearch
