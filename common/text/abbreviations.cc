#include "common/text/abbreviations.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "common/text/keys.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

constexpr size_t kLongestShort = 10;
constexpr size_t kLongestLong = 100;

bool IsShortForm(std::string_view text) {
  return text.size() >= 2 && text.size() <= kLongestShort &&
         std::ranges::count_if(text, absl::ascii_isupper) >= 2 &&
         std::ranges::all_of(text, [](char c) { return absl::ascii_isalnum(c) || c == '-'; });
}

// The shortest end of `before` that spells `letters`, or nothing.
std::string_view LongFormOf(std::string_view letters, std::string_view before) {
  size_t at = before.size();
  for (size_t i = letters.size(); i-- > 0;) {
    do {
      if (at == 0) return {};
      --at;
    } while (absl::ascii_tolower(before[at]) != letters[i] ||
             (i == 0 && at > 0 && absl::ascii_isalnum(before[at - 1])));
  }
  return before.substr(at);
}

}  // namespace

Abbreviation Abbreviation::Of(std::string_view short_form, std::string_view long_form) {
  Abbreviation result{Letters(short_form)};
  for (const Chunk& chunk : SplitChunks(long_form)) {
    size_t start = 0;
    for (const Chunk::Part& part : chunk.parts) {
      if (!part.separate) continue;
      if (!result.long_form.empty()) result.long_form += ' ';
      result.long_form += chunk.letters.substr(start, part.end - start);
      start = part.end;
    }
  }
  return result;
}

std::string Abbreviation::ShortPrefix(std::string_view short_form) {
  return KeyOf('a', short_form) + '\0';
}

std::string Abbreviation::LongPrefix(std::string_view long_form) {
  std::string joined(long_form);
  std::erase(joined, ' ');
  return StemPrefix(Stem(joined));
}

std::string Abbreviation::StemPrefix(std::string_view stem) { return KeyOf('b', stem) + '\0'; }

std::vector<Abbreviation> FindAbbreviations(std::string_view text) {
  std::vector<Abbreviation> found;
  for (size_t open = 0; (open = text.find(" (", open + 1)) != std::string_view::npos;) {
    const std::string_view rest = text.substr(open + 2, kLongestShort + 1);
    std::string_view short_form = rest.substr(0, rest.find(')'));
    if (short_form.size() == rest.size() || !IsShortForm(short_form)) continue;
    if (short_form.ends_with('s')) short_form.remove_suffix(1);
    std::string_view before = text.substr(0, open).substr(open - std::min(open, kLongestLong));
    before.remove_prefix(before.find_last_of(".,;:()\n") + 1);
    const std::string letters = Letters(short_form);
    Abbreviation one = Abbreviation::Of(short_form, LongFormOf(letters, before));
    const size_t words = std::ranges::count(one.long_form, ' ') + 1;
    // A long form that has the short one in it explains nothing.
    if (words >= 2 && words <= letters.size() + 1 &&
        one.long_form.find(letters) == std::string::npos)
      found.push_back(std::move(one));
  }
  return found;
}

}  // namespace wfsearch
