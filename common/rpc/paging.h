// Page sizes and opaque page tokens.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace wfsearch {

// `usual` for 0, and no more than `most`. `name` is the field, for the error if it is negative.
StatusOr<size_t> CountOrDefault(std::string_view name, int32_t given, size_t usual, size_t most);

// A token is tied to `request`, which stands for all that must not change between pages.
std::string MakePageToken(std::string_view request, std::string_view position);
// The position, which is empty for an empty token.
StatusOr<std::string> ReadPageToken(std::string_view request, const std::string& token);

}  // namespace wfsearch
