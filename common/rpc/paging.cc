#include "common/rpc/paging.h"

#include <absl/strings/escaping.h>

#include <algorithm>

#include "common/base/bytes.h"

namespace wfsearch {
namespace {

std::string Seal(std::string_view request, std::string_view position) {
  const uint64_t seal = Hash(request) * 3 + Hash(position);
  return {reinterpret_cast<const char*>(&seal), sizeof seal};
}

}  // namespace

StatusOr<size_t> CountOrDefault(std::string_view name, int32_t given, size_t usual, size_t most) {
  if (given < 0) return Invalid("{} must not be negative", name);
  return given == 0 ? usual : std::min<size_t>(given, most);
}

std::string MakePageToken(std::string_view request, std::string_view position) {
  return absl::WebSafeBase64Escape("\1" + Seal(request, position).append(position));
}

StatusOr<std::string> ReadPageToken(std::string_view request, const std::string& token) {
  if (token.empty()) return "";
  constexpr size_t kHeader = 1 + sizeof(uint64_t);
  std::string bytes;
  if (absl::WebSafeBase64Unescape(token, &bytes) && bytes.size() >= kHeader &&
      MakePageToken(request, bytes.substr(kHeader)) == token) {
    return bytes.substr(kHeader);
  }
  return Invalid("the page token is damaged, or belongs to another request");
}

}  // namespace wfsearch
