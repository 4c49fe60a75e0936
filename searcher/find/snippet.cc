#include "searcher/find/snippet.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

constexpr size_t kLongest = 200;
constexpr size_t kLead = 40;  // Before a match that would be out of sight.
constexpr size_t kLongestEnding = 6;

bool IsContinuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }
bool IsLetter(char c) { return absl::ascii_isalnum(c) || !absl::ascii_isascii(c); }

bool StartsWord(std::string_view text, size_t at) {
  return IsLetter(text[at]) &&
         (at == 0 || !IsLetter(text[at - 1]) ||
          (absl::ascii_isupper(text[at]) && absl::ascii_islower(text[at - 1])));
}

// The end of the last whole word, or else of the last character, within `most` bytes.
size_t CutAt(std::string_view text, size_t most) {
  if (text.size() <= most) return text.size();
  if (const size_t space = text.rfind(' ', most);
      space != std::string_view::npos && space > most / 2)
    return space;
  while (most > 0 && IsContinuation(text[most])) --most;
  return most;
}

}  // namespace

Snippets::Snippets(const Index& index, const Words& words) : index_(index), words_(words) {
  for (const Form& form : words.forms()) {
    // A stem may end in a letter that the word lacks, as "assembli" does.
    std::string_view stem = form.stem();
    stem = {stem.begin(), std::ranges::mismatch(stem, form.letters).in1};
    if (stem.empty() || std::ranges::find(stems_, stem) != stems_.end()) continue;
    stems_.insert(
        std::ranges::upper_bound(stems_, stem.size(), std::greater<>(), &std::string_view::size),
        stem);
    starts_.Add(stem);
  }
}

// The end of a form that starts at `at`, or 0.
size_t Snippets::MatchAt(std::string_view text, size_t at) const {
  const char first = absl::ascii_tolower(text[at]);
  for (const std::string_view stem : stems_) {
    if (first != stem[0]) continue;
    size_t end = at + 1;
    size_t matched = 1;
    for (; end < text.size() && matched < stem.size(); ++end) {
      if (absl::ascii_tolower(text[end]) == stem[matched]) {
        ++matched;
      } else if (IsLetter(text[end]) || !IsLetter(text[end - 1])) {
        break;
      }
    }
    if (matched < stem.size()) continue;
    const size_t stem_end = end;
    while (end < text.size() && (absl::ascii_islower(text[end]) || IsContinuation(text[end])))
      ++end;
    if (end - stem_end <= (stem.size() > 3 ? kLongestEnding : 1)) return end;
  }
  return 0;
}

// That of the rarest of the words, unless the summary has one of them.
uint16_t Snippets::PlaceFor(const Found& found, Mask sought) const {
  std::pair<double, uint16_t> best = {0, 0};
  for (const Form& form : words_.forms()) {
    const Mask telling = form.words & sought;
    const Mention* mention =
        telling == 0 ? nullptr : FindMention(form.mentions[found.ref.segment], found.ref.doc);
    if (mention == nullptr || mention->place == Mention::kNowhere) continue;
    if (mention->place == 0) return 0;
    best = std::min(best, {-words_.ShareOf(telling), mention->place});
  }
  return best.second;
}

Snippets::Source Snippets::SourceOf(const Found& found, Mask with_steps) const {
  const Outline outline = index_.segment(found.ref).outline(found.ref.doc);
  const std::string_view tagline = outline.tagline();
  const Mask told = tagline.empty() ? 0 : with_steps;
  const Mask untold = found.held & ~found.named & ~told;
  const bool is_told = untold == 0 || (told != 0 && words_.ShareOf(untold) < words_.ShareOf(told));
  const size_t place = is_told ? 0 : PlaceFor(found, untold);
  const bool is_prose = place >= tagline.size();
  const Source source = {is_prose ? outline.prose().substr(place - tagline.size()) : tagline,
                         is_prose, place > 0};
  Prefetch(source.text, 2 * kLongest);
  return source;
}

void Snippets::Fill(const Source& source, Snippet& snippet) const {
  std::string_view text = source.text;
  if (source.is_prose) {
    text = text.substr(0, CutAt(text, 2 * kLongest));
    text = text.substr(0, text.find('\n'));
  }
  absl::InlinedVector<std::pair<size_t, size_t>, 16> matches;
  const size_t reach = std::min(text.size(), source.is_placed ? 2 * kLongest : kLongest);
  size_t free = 0;
  starts_.ForEach(text.substr(0, reach), [&](size_t at) {
    const size_t end = at < free || !StartsWord(text, at) ? 0 : MatchAt(text, at);
    if (end != 0) matches.emplace_back(at, free = end);
  });
  size_t start = 0;
  if (source.is_placed && !matches.empty() && matches[0].first > 2 * kLead)
    start = std::min(text.find(' ', matches[0].first - kLead), matches[0].first - 1) + 1;
  const size_t end = start + CutAt(text.substr(start), kLongest);

  snippet.shown = text.substr(start, end - start);
  snippet.starts_late = start > 0;
  snippet.ends_early = end < text.size();
  const bool is_ascii = matches.empty() || IsAscii(text.substr(0, matches.back().second));
  uint32_t points = start > 0 ? 1 : 0;
  const auto advance = [&](size_t to) {
    const std::string_view passed = text.substr(start, to - start);
    points += static_cast<uint32_t>(passed.size() -
                                    (is_ascii ? 0 : std::ranges::count_if(passed, IsContinuation)));
    start = to;
    return points;
  };
  for (const auto& [from, to] : matches) {
    if (to > end) break;
    const uint32_t first = advance(from);
    snippet.matches.emplace_back(first, advance(to));
  }
}

}  // namespace wfsearch
