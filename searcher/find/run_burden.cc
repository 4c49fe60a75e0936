#include "searcher/find/run_burden.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/grammar/setting_name.h"
#include "common/text/keys.h"
#include "common/text/words.h"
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
  if (word.empty()) return kNowhere;
  for (size_t at = 0; at + word.size() <= text.size(); ++at) {
    // Equal letters differ at most in this bit.
    if (((text[at] ^ word[0]) & ~0x20) == 0 && HasAt(text, at, word)) return at;
  }
  return kNowhere;
}

// What comes before a tool's main step, and after it.
constexpr auto kAssisting = std::to_array<std::string_view>(
    {"index", "build", "generate", "prepar", "download", "fetch", "database", "version", "update",
     "rename", "parse", "convert", "plot", "draw", "summar", "report", "aggregate", "merge",
     "stats"});
constexpr uint32_t kPreparing = (1 << 7) - 1;  // The first of those.

// For each of the first three places, and each letter: a bit for the words that have it there.
constexpr auto kAssistingLetters = [] {
  std::array<std::array<uint32_t, 32>, 3> letters{};
  for (size_t word = 0; word < kAssisting.size(); ++word) {
    for (size_t place = 0; place < letters.size(); ++place)
      letters[place][kAssisting[word][place] % 32] |= uint32_t{1} << word;
  }
  return letters;
}();

// `among` has a bit for each of kAssisting.
bool HasWord(std::string_view name, uint32_t among) {
  const auto at = [&](size_t start, size_t place) {
    return kAssistingLetters[place][static_cast<uint8_t>(name[start + place]) % 32];
  };
  for (size_t start = 0; start + 2 < name.size(); ++start) {
    for (uint32_t words = among & at(start, 0) & at(start, 1) & at(start, 2); words != 0;
         words &= words - 1) {
      if (HasAt(name, start, kAssisting[std::countr_zero(words)])) return true;
    }
  }
  return false;
}

uint32_t OfAssisting(std::string_view name) {
  constexpr uint32_t kAssists = 6;
  return HasWord(name, UINT32_MAX) ? kAssists : 0;
}

uint32_t Strangeness(std::string_view name, std::string_view word) {
  const size_t place = PlaceOf(word, name);
  if (place == kNowhere) return 4;
  const size_t end = place + word.size();
  if (end == name.size()) return place == 0 ? 0 : 2;
  // CHECKM2 is not CheckM, but StarAlign is STAR.
  const bool goes_on = absl::ascii_isalnum(name[end]) &&
                       !(absl::ascii_islower(name[end - 1]) && absl::ascii_isupper(name[end]));
  return goes_on ? 3 : place == 0 ? 1 : 2;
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
  return OfAssisting(name) + Strangeness(name, NameOf(term));
}

uint32_t OfModule(const Segment& segment, uint32_t doc, const QueryTerm& term) {
  const std::string_view title = segment.titles()[doc];
  const uint32_t strangeness = Strangeness(title, NameOf(term));
  const bool runs_it = strangeness > 0 && strangeness < 4 &&
                       segment.FindPosting(SureToolKey(Letters(NameOf(term))), doc) != nullptr;
  return OfAssisting(title) + (runs_it ? 0 : strangeness);
}

bool Prepares(std::string_view name) { return HasWord(name, kPreparing); }

}  // namespace wfsearch::burden
