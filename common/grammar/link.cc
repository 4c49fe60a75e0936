#include "common/grammar/link.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>

#include "common/base/limits.h"

namespace wfsearch {

Status CheckLink(std::string_view link) {
  if (link.empty()) return OkStatus();
  if (link.size() > limits::kIdBytes)
    return Invalid("the link is longer than the limit of {} bytes", limits::kIdBytes);
  if ((!link.starts_with("https://") && !link.starts_with("http://")) ||
      !std::ranges::all_of(link, absl::ascii_isgraph))
    return Invalid("a link is an http or https address, in ASCII and without spaces");
  const std::string_view rest = link.substr(link.find("//") + 2);
  if (rest.substr(0, rest.find_first_of("/?#")).find('@') != std::string_view::npos)
    return Invalid("a link may not hold a user or a password");
  return OkStatus();
}

std::string FillLink(std::string_view link, std::string_view path, uint32_t line) {
  if (line == 0 && link.find("{line}", link.find('#')) != std::string_view::npos)
    link = link.substr(0, link.find('#'));
  return absl::StrReplaceAll({link.data(), link.size()}, {{"{path}", PercentEncoded(path, "/")},
                                                          {"{line}", std::to_string(line)}});
}

std::string PercentEncoded(std::string_view text, std::string_view kept) {
  std::string encoded;
  for (const char c : text) {
    const bool is_plain = absl::ascii_isalnum(c) ||
                          std::string_view("-._~").find(c) != std::string_view::npos ||
                          kept.find(c) != std::string_view::npos;
    encoded += is_plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<uint8_t>(c));
  }
  return encoded;
}

}  // namespace wfsearch
