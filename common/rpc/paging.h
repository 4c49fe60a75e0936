// Page sizes and opaque page tokens.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace wfsearch {

// Leaves room for the rest of a response in the 4 MiB that clients accept by default.
inline constexpr size_t kPageBytes = 3 << 20;

// Drops the messages that do not fit in a page, though never the first, and says whether it did.
template <typename Messages>
bool CutToPage(Messages& messages) {
  constexpr size_t kFraming = 4;
  size_t bytes = 0;
  for (int i = 0; i < messages.size(); ++i) {
    bytes += messages[i].ByteSizeLong() + kFraming;
    if (i == 0 || bytes <= kPageBytes) continue;
    messages.DeleteSubrange(i, messages.size() - i);
    return true;
  }
  return false;
}

// `usual` for 0, and no more than `most`. `name` is the field, for the error if it is negative.
StatusOr<size_t> CountOrDefault(std::string_view name, int32_t given, size_t usual, size_t most);

// A token is tied to `request`, which stands for all that must not change between pages.
std::string MakePageToken(std::string_view request, std::string_view position);
// The position, which is empty for an empty token.
StatusOr<std::string> ReadPageToken(std::string_view request, const std::string& token);

}  // namespace wfsearch
