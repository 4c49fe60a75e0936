#pragma once

#include <string>
#include <string_view>

#include "common/base/status.h"

namespace wfsearch {

// Turns a file, as people save them, into UTF-8 with \n line ends and no byte-order mark. It reads
// UTF-16 with or without a mark, and takes any byte that is not UTF-8 for Windows-1252.
StatusOr<std::string> DecodeText(std::string_view path, std::string_view bytes);

}  // namespace wfsearch
