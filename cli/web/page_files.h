#pragma once

#include <map>
#include <string_view>

namespace wfsearch::cli {

// The files of cli/web/page by name, as cmake/Embed.cmake builds them in.
const std::map<std::string_view, std::string_view>& PageFiles();

}  // namespace wfsearch::cli
