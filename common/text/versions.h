#pragma once

#include <string_view>

namespace wfsearch {

// Whether it starts with a number, after any "v" or other word: 3.10, v2, release-1.4.
bool IsRelease(std::string_view version);

// As people expect: 3.10 is later than 3.9 and than 3.10-rc1. The tip of a repository, which has no
// version or one such as "main", is later than any release, and any other branch is earlier.
bool IsLaterVersion(std::string_view left, std::string_view right);

// For any two names: runs of digits compare as numbers.
bool IsLater(std::string_view left, std::string_view right);

}  // namespace wfsearch
