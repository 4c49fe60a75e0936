#include "indexer/sources/about/facets.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>
#include <set>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/sources/about/plain_text.h"

namespace wfsearch::about {
namespace {

constexpr size_t kWrittenBytes = 8192;

std::vector<std::string> Split(const std::string& text, const char* separators) {
  return absl::StrSplit(text, absl::ByAnyChar(separators), absl::SkipWhitespace());
}

// Without the addresses, handles and affiliations that follow names.
std::string BareNames(std::string text) {
  static const RE2 kAside(R"(\([^()]*\)|<[^<>]*>|[^\s,;]*(?:@|://)[^\s,;]*)");
  RE2::GlobalReplace(&text, kAside, " ");
  return text;
}

std::vector<std::string> Authors(const std::string& written) {
  static const RE2 kAnd(R"(,?\s(?:and|&)\s)");
  std::vector<std::string> names;
  for (const std::string& line : Split(BareNames(written), ";\n")) {
    std::string listed = line;
    RE2::GlobalReplace(&listed, kAnd, ",");
    const std::vector<std::string> pieces = Split(listed, ",");
    // "Curie, Marie" is one person, and "Research and Development" one group.
    const bool is_one = pieces.size() == 2 && std::ranges::any_of(pieces, [](const auto& piece) {
                          return Trim(piece).find(' ') == std::string_view::npos;
                        });
    if (is_one) {
      names.push_back(line);
    } else {
      names.insert(names.end(), pieces.begin(), pieces.end());
    }
  }
  return names;
}

// The SPDX id, where the text is a usual name or address for one.
std::string License(const std::string& written) {
  static const RE2 kListed(
      R"((?i)https?://(?:www\.)?(?:spdx|opensource)\.org/licenses?/([\w.+-]+?)(?:\.html|\.json|\.php)?/?)");
  static const RE2 kCommons(R"((?i)https?://creativecommons\.org/licenses/([a-z-]+)/(\d\.\d)\b.*)");
  static const RE2 kApache(R"((?i).*\bapache\D*2(?:\.0)?\b\D*)");
  static const RE2 kMit(R"((?i)(?:the )?mit(?: licen[cs]e)?)");
  static const RE2 kGpl(R"((?i)GNU General Public License v(\d\.\d) (only|or later))");
  std::string name = OneLine(written);
  if (name.ends_with('.')) name.pop_back();
  std::string first;
  std::string second;
  if (RE2::FullMatch(name, kListed, &first)) name = first;
  if (RE2::FullMatch(name, kCommons, &first, &second))
    return "CC-" + absl::AsciiStrToUpper(first) + "-" + second;
  if (RE2::FullMatch(name, kGpl, &first, &second))
    return "GPL-" + first + (second.size() == 4 ? "-only" : "-or-later");
  if (RE2::FullMatch(name, kMit)) return "MIT";
  const bool is_expression = name.find(" OR ") != name.npos || name.find(" AND ") != name.npos;
  return !is_expression && RE2::FullMatch(name, kApache) ? "Apache-2.0" : name;
}

}  // namespace

Facets CleanFacets(const Facets& written) {
  static const RE2 kAddress(R"(\S@\S+\.\w)");
  Facets facets;
  std::set<std::pair<std::string, std::string>> seen;
  const auto add = [&](const char* key, std::string_view text) {
    std::string value = OneLine(text);
    // Anything longer is a sentence, not a name.
    if (value.size() > limits::kNameBytes || Squeezed(value).empty() || Printable(value) != value ||
        RE2::PartialMatch(value, kAddress) || facets.size() == limits::kFacets)
      return;
    if (seen.emplace(key, AsciiLower(value)).second) facets.emplace_back(key, std::move(value));
  };
  // Licences go first, so that a consortium's authors cannot crowd them out.
  for (const std::string_view wanted : {"license", "topic", "author"}) {
    for (const auto& [key, whole] : written) {
      if (!key.starts_with(wanted) || facets.size() == limits::kFacets) continue;
      const std::string text(Cut(whole, kWrittenBytes));
      if (key == "license") add("license", License(text));
      if (key == "author") add("author", BareNames(text));
      for (const std::string& name : key == "authors" ? Authors(text) : std::vector<std::string>())
        add("author", name);
      for (const std::string& topic : Split(key == "topic" ? text : "", ",;\n"))
        add("topic", Fold(OneLine(topic)));
    }
  }
  std::ranges::sort(facets);
  return facets;
}

}  // namespace wfsearch::about
