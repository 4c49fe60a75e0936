#include "common/text/versions.h"

#include <absl/strings/ascii.h>
#include <re2/re2.h>

#include <algorithm>
#include <tuple>
#include <vector>

#include "common/base/one_of.h"

namespace wfsearch {
namespace {

constexpr std::string_view kDigits = "0123456789";

struct Version {
  explicit Version(std::string_view text) {
    standing = IsTip(text) ? 2 : IsRelease(text) ? 1 : 0;
    if (standing == 1) text.remove_prefix(text.find_first_of(kDigits));
    while (standing == 1 && !text.empty() && absl::ascii_isdigit(text[0])) {
      std::string_view number = text.substr(0, text.find_first_not_of(kDigits));
      text.remove_prefix(number.size());
      number.remove_prefix(std::min(number.find_first_not_of('0'), number.size()));
      numbers.emplace_back(number.size(), number);
      if (text.size() > 1 && !absl::ascii_isalnum(text[0]) && absl::ascii_isdigit(text[1]))
        text.remove_prefix(1);
    }
    while (!numbers.empty() && numbers.back().first == 0) numbers.pop_back();
    rest = text;
    is_final = rest.empty() || rest[0] == '+' || rest.find("post") <= 1 ||
               rest.find("patch") <= 1 || rest.find("build") <= 1;
  }

  int standing;
  std::vector<std::pair<size_t, std::string_view>> numbers;  // Of any length.
  bool is_final;
  std::string_view rest;
};

}  // namespace

bool IsRelease(std::string_view version) {
  static const RE2 kRelease(
      R"((?i)\d+|(?:(?:release|rel|version)[-_/]?)?)"
      R"((?:v?\d+(?:\.\d+)+(?:[-_]\d+)*|v\d+(?:[-_]\d+)*|(?:19|20)\d\d(?:[-_]\d\d){1,2}))"
      R"((?:[-._]?(?:alpha|beta|rc|pre|preview|a|b|post|patch|build)(?:[-._]?\d+)*)?(?:\+[\w.-]+)?)");
  return RE2::FullMatch(version, kRelease);
}

bool IsTip(std::string_view version) {
  return IsOneOf(version, {"", "main", "master", "HEAD", "latest"});
}

bool IsPrerelease(std::string_view version) {
  return IsRelease(version) && !Version(version).is_final;
}

bool IsLaterVersion(std::string_view left, std::string_view right) {
  const Version first(left);
  const Version second(right);
  const auto key = [](const Version& version) {
    return std::tie(version.standing, version.numbers, version.is_final);
  };
  return key(first) != key(second) ? key(first) > key(second) : IsLater(first.rest, second.rest);
}

bool IsLater(std::string_view left, std::string_view right) {
  const auto take = [](std::string_view& text) {
    const size_t digits = std::ranges::find_if_not(text, absl::ascii_isdigit) - text.begin();
    const std::string_view piece = text.substr(0, std::max<size_t>(digits, 1));
    text.remove_prefix(piece.size());
    return std::pair(digits, piece);
  };
  while (!left.empty() && !right.empty()) {
    const auto first = take(left);
    if (const auto second = take(right); first != second) return first > second;
  }
  return !left.empty();
}

}  // namespace wfsearch
