#include "searcher/find/run_burden.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/grammar/setting_name.h"
#include "searcher/suggest/near_miss.h"

namespace wfsearch::burden {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

bool HasAt(std::string_view text, size_t at, std::string_view word) {
  return word.size() <= text.size() - at &&
         std::ranges::equal(word, text.substr(at, word.size()), [](char a, char b) {
           return absl::ascii_tolower(a) == absl::ascii_tolower(b);
         });
}

size_t PlaceOf(std::string_view word, std::string_view text) {
  for (size_t at = 0; !word.empty() && at < text.size(); ++at) {
    if (HasAt(text, at, word)) return at;
  }
  return kNowhere;
}

// What comes before a tool's main step, and after it.
constexpr auto kAssisting = std::to_array<std::string_view>(
    {"index", "build", "generate", "prepar", "download", "fetch", "database", "version", "update",
     "rename", "parse", "convert", "plot", "draw", "summar", "report", "aggregate", "merge",
     "stats"});

// For each of the first three places, and each letter: a bit for the words that have it there.
constexpr auto kAssistingLetters = [] {
  std::array<std::array<uint32_t, 32>, 3> letters{};
  for (size_t word = 0; word < kAssisting.size(); ++word) {
    for (size_t place = 0; place < letters.size(); ++place)
      letters[place][kAssisting[word][place] % 32] |= uint32_t{1} << word;
  }
  return letters;
}();

bool Assists(std::string_view name) {
  const auto at = [&](size_t start, size_t place) {
    return kAssistingLetters[place][static_cast<uint8_t>(name[start + place]) % 32];
  };
  for (size_t start = 0; start + 2 < name.size(); ++start) {
    for (uint32_t words = at(start, 0) & at(start, 1) & at(start, 2); words != 0;
         words &= words - 1) {
      if (HasAt(name, start, kAssisting[std::countr_zero(words)])) return true;
    }
  }
  return false;
}

}  // namespace

uint32_t OfValue(std::string_view name, std::string_view value, std::span<const QueryTerm> terms,
                 Mask wanted) {
  constexpr uint32_t kIsTool = 12;
  constexpr uint32_t kNamesTool = 18;
  constexpr uint32_t kOther = 26;
  // A setting is how the authors meant it to be done, and a target is the way round.
  if (name.starts_with(kTargetsSetting)) return kOther + 11;
  if (name.starts_with(kFileSetting)) return kNoValue + 2 * kOther;
  uint32_t least = kOther + static_cast<uint32_t>(std::min<size_t>(value.size() / 2, 10));
  ForEachTerm(wanted, [&](uint32_t term) {
    const std::string_view tool = NameOf(terms[term]);
    if (PlaceOf(tool, value) != kNowhere) {
      least = std::min(least, value.size() == tool.size() ? kIsTool : kNamesTool);
    } else if (PlaceOf(tool, name) != kNowhere) {
      least = std::min(least, kNamesTool);
    }
  });
  return least;
}

uint32_t OfStep(std::string_view name, const QueryTerm& term) {
  constexpr uint32_t kAssists = 6;
  const size_t place = PlaceOf(NameOf(term), name);
  const uint32_t strangeness = place == kNowhere                   ? 4
                               : place > 0                         ? 2
                               : name.size() > NameOf(term).size() ? 1
                                                                   : 0;
  return (Assists(name) ? kAssists : 0) + strangeness;
}

}  // namespace wfsearch::burden
