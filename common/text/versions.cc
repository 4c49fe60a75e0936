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
  explicit Version(std::string_view text)
      : Version(text, IsTip(text)       ? 2
                      : IsRelease(text) ? 1
                                        : 0) {}
  Version(std::string_view text, int its_standing) : standing(its_standing) {
    if (standing == 1) text.remove_prefix(std::min(text.find_first_of(kDigits), text.size()));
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

std::weak_ordering CompareSoftwareVersions(std::string_view left, std::string_view right) {
  static const RE2 kEarly(R"((?i)[-._]?(?:(?:alpha|beta|rc|pre|dev).*|[ab]\d+))");
  const Version first(left, 1);
  const Version second(right, 1);
  if (first.numbers != second.numbers) return first.numbers <=> second.numbers;
  const bool is_early = RE2::FullMatch(first.rest, kEarly);
  if (is_early != RE2::FullMatch(second.rest, kEarly)) return !is_early <=> is_early;
  return IsLater(first.rest, second.rest) <=> IsLater(second.rest, first.rest);
}

std::optional<VersionTest> VersionTest::Parse(std::string_view text) {
  static const RE2 kTest(R"(([\w.+-]*[A-Za-z][\w.+-]*)(<=|>=|==|<|>)[vV]?(\d[\w.+-]*))");
  VersionTest test;
  const bool is_one = text.find_first_of("<=>") != std::string_view::npos &&
                      RE2::FullMatch(text, kTest, &test.name, &test.sign, &test.version);
  return is_one ? std::optional(std::move(test)) : std::nullopt;
}

bool VersionTest::Allows(std::string_view other) const {
  const std::weak_ordering order = CompareSoftwareVersions(other, version);
  return !other.empty() &&
         (order == 0 ? sign.ends_with('=') : sign.starts_with(order < 0 ? '<' : '>'));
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
