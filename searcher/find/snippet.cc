#include "searcher/find/snippet.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <cstring>

#include "common/text/words.h"

namespace wfsearch {
namespace {

constexpr size_t kLongest = 200;
constexpr size_t kLead = 40;  // Before a match that would be out of sight.
constexpr size_t kLongestEnding = 6;

bool IsContinuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }
bool IsLetter(char c) { return absl::ascii_isalnum(c) || !absl::ascii_isascii(c); }

size_t CountContinuations(std::string_view text) {
  uint64_t eight = 0;
  for (; text.size() >= sizeof eight; text.remove_prefix(sizeof eight)) {
    std::memcpy(&eight, text.data(), sizeof eight);
    if ((eight & 0x8080808080808080) != 0) break;
  }
  return std::ranges::count_if(text, IsContinuation);
}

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
  static const auto kBetweenLetters = [] {
    std::array<uint8_t, 256> all{};
    for (size_t c = 0; c < all.size(); ++c) all[c] = IsLetter(static_cast<char>(c)) ? 0 : 0xff;
    return all;
  }();
  second_ = kBetweenLetters;
  stems_.reserve(words.forms().size());
  for (const Form& form : words.forms()) {
    std::string stem = Stem(form.letters);
    // A stem may end in a letter that the word lacks, as "assembli" does.
    stem.erase(std::ranges::mismatch(stem, form.letters).in1, stem.end());
    if (stem.empty() || std::ranges::find(stems_, stem) != stems_.end()) continue;
    const auto bit = static_cast<uint8_t>(1 << stems_.size() % 8);
    const auto mark = [&](std::array<uint8_t, 256>& table, char c) {
      table[static_cast<uint8_t>(c)] |= bit;
      table[static_cast<uint8_t>(absl::ascii_toupper(c))] |= bit;
    };
    mark(first_, stem[0]);
    if (stem.size() > 1) mark(second_, stem[1]);
    for (size_t c = 0; stem.size() == 1 && c < second_.size(); ++c) second_[c] |= bit;
    stems_.push_back(std::move(stem));
  }
  std::ranges::sort(stems_, std::greater<>(), &std::string::size);
}

// The first place from `at` where a form may start, going by two bytes.
size_t Snippets::NextStart(std::string_view text, size_t at, size_t end) const {
  const auto may_start = [&](size_t place) {
    return first_[static_cast<uint8_t>(text[place])] &
           second_[static_cast<uint8_t>(text[place + 1])];
  };
  while (at + 4 < end &&
         (may_start(at) | may_start(at + 1) | may_start(at + 2) | may_start(at + 3)) == 0)
    at += 4;
  while (at + 1 < end && may_start(at) == 0) ++at;
  return at;
}

// The end of a form that starts at `at`, or 0.
size_t Snippets::MatchAt(std::string_view text, size_t at) const {
  for (const std::string& stem : stems_) {
    if (absl::ascii_tolower(text[at]) != stem[0]) continue;
    size_t end = at;
    size_t matched = 0;
    for (; end < text.size() && matched < stem.size(); ++end) {
      if (absl::ascii_tolower(text[end]) == stem[matched]) {
        ++matched;
      } else if (end == at || IsLetter(text[end]) || !IsLetter(text[end - 1])) {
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

// That of the rarest word which is not in its name, unless the summary has such a word.
uint16_t Snippets::PlaceFor(const Found& found) const {
  std::pair<double, uint16_t> best = {0, 0};
  for (const Form& form : words_.forms()) {
    const Mask telling = form.words & found.held & ~found.named;
    const Mention* mention =
        telling == 0 ? nullptr : FindMention(form.mentions[found.ref.segment], found.ref.doc);
    if (mention == nullptr || mention->place == Mention::kNowhere) continue;
    if (mention->place == 0) return 0;
    best = std::min(best, {-words_.ShareOf(telling), mention->place});
  }
  return best.second;
}

Snippet Snippets::Of(const Found& found, bool explained) const {
  const Outline outline = index_.segment(found.ref).outline(found.ref.doc);
  const size_t place = explained && !outline.tagline().empty() ? 0 : PlaceFor(found);
  std::string_view text = outline.tagline();
  if (place >= text.size()) {
    text = outline.prose().substr(place - text.size(), 2 * kLongest);
    text = text.substr(
        0,
        std::min(text.find('\n'),
                 CutAt(outline.prose().substr(text.data() - outline.prose().data()), text.size())));
  }
  absl::InlinedVector<std::pair<size_t, size_t>, 16> matches;
  const size_t reach = place > 0 ? text.size() : std::min(text.size(), kLongest);
  for (size_t at = 0; (at = NextStart(text, at, reach)) < reach; ++at) {
    if (!StartsWord(text, at)) continue;
    const size_t end = MatchAt(text, at);
    if (end == 0) continue;
    matches.emplace_back(at, end);
    at = end - 1;
  }
  size_t start = 0;
  if (place > 0 && !matches.empty() && matches[0].first > 2 * kLead)
    start = std::min(text.find(' ', matches[0].first - kLead), matches[0].first - 1) + 1;
  const size_t end = start + CutAt(text.substr(start), kLongest);

  Snippet snippet{start > 0 ? "…" : ""};
  snippet.text.reserve(end - start + 6);
  snippet.matches.reserve(matches.size());
  snippet.text += text.substr(start, end - start);
  if (end < text.size()) snippet.text += "…";
  uint32_t points = start > 0 ? 1 : 0;
  const auto advance = [&](size_t to) {
    const std::string_view passed = text.substr(start, to - start);
    points += static_cast<uint32_t>(passed.size() - CountContinuations(passed));
    start = to;
    return points;
  };
  for (const auto& [from, to] : matches) {
    if (to > end) break;
    const uint32_t first = advance(from);
    snippet.matches.emplace_back(first, advance(to));
  }
  return snippet;
}

}  // namespace wfsearch
