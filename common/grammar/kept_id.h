#pragma once

#include <string>

#include "common/base/bytes.h"

namespace wfsearch {

// The id under which a source keeps its part, once another source has taken `id`.
inline std::string KeptId(const std::string& id, const std::string& source) {
  return id + "#kept-" + Hex(Hash(source)).substr(0, 8);
}

}  // namespace wfsearch
