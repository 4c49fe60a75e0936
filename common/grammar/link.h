// A link is an http or https address, in which {path} stands for a file and {line} for a line.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace wfsearch {

// An empty one is fine. One with a user or a password is not.
Status CheckLink(std::string_view link);
// With a `line` of 0, the fragment that has {line} is left out.
std::string FillLink(std::string_view link, std::string_view path, uint32_t line);
// Escapes all but letters, digits, "-._~" and what is in `kept`.
std::string PercentEncoded(std::string_view text, std::string_view kept = "");

}  // namespace wfsearch
