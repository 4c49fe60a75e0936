#include "common/index/word_table.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "common/base/invariant.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

constexpr std::array kKinds = {kSpellingKey, kToolKey, kLiteralKey};
constexpr size_t kLengths = WordTable::kLongestTyped + WordTable::kMostEdits + 1;
constexpr size_t kStarts = kKinds.size() * kLengths + 1;

uint32_t GroupOf(char kind, size_t length) {
  return static_cast<uint32_t>((std::ranges::find(kKinds, kind) - kKinds.begin()) * kLengths +
                               length);
}

uint32_t SignatureOf(std::u32string_view word) {
  uint32_t signature = 0;
  for (const char32_t c : word) signature |= 1U << (c >= 'a' && c <= 'z' ? c - 'a' : 26 + c % 6);
  return signature;
}

// Zero if `bits` has no more than so many.
template <size_t kEdits>
uint32_t Excess(uint32_t bits) {
  for (size_t edit = 0; edit < kEdits; ++edit) bits &= bits - 1;
  return bits;
}

// Visits the places of those that lack at most kLost of the typed letters, and have at most kGained
// others.
template <size_t kLost, size_t kGained>
void Scan(const uint32_t* signatures, size_t at, size_t end, uint32_t typed,
          absl::FunctionRef<void(size_t)> visit) {
  // A loop of fixed length and without branches becomes vector code.
  constexpr size_t kAtOnce = 32;
  const auto is_near = [&](size_t place) {
    return (Excess<kGained>(signatures[place] & ~typed) |
            Excess<kLost>(typed & ~signatures[place])) == 0;
  };
  for (; at < end; at += kAtOnce) {
    if (at + kAtOnce <= end) {
      uint32_t near = 0;
      for (size_t i = 0; i < kAtOnce; ++i) near += is_near(at + i) ? 1 : 0;
      if (near == 0) continue;
    }
    for (size_t place = at; place < std::min(at + kAtOnce, end); ++place) {
      if (is_near(place)) visit(place);
    }
  }
}

constexpr std::array kScans = {std::array{Scan<0, 0>, Scan<0, 1>, Scan<0, 2>},
                               std::array{Scan<1, 0>, Scan<1, 1>, Scan<1, 2>},
                               std::array{Scan<2, 0>, Scan<2, 1>, Scan<2, 2>}};
static_assert(kScans.size() == WordTable::kMostEdits + 1);

}  // namespace

void WordTable::Builder::Add(std::string_view key, uint32_t number) {
  if (std::ranges::count(kKinds, key[0]) == 0) return;
  if (key[0] == kSpellingKey && !ReadSpelling(key).whole) return;
  const std::u32string word =
      CodePoints(key[0] == kSpellingKey ? ReadSpelling(key).word : key.substr(1));
  if (word.size() < kLengths)
    entries_.push_back({GroupOf(key[0], word.size()), number, SignatureOf(word)});
}

std::vector<uint32_t> WordTable::Builder::Finish() {
  std::ranges::stable_sort(entries_, {}, &Entry::group);
  std::vector<uint32_t> built(kStarts);
  for (const Entry& entry : entries_) ++built[entry.group + 1];
  std::partial_sum(built.begin(), built.end(), built.begin());
  for (const Entry& entry : entries_) built.push_back(entry.signature);
  for (const Entry& entry : entries_) built.push_back(entry.number);
  return built;
}

size_t WordTable::ForEachNear(char kind, std::u32string_view typed, size_t edits,
                              absl::FunctionRef<void(uint32_t)> visit) const {
  INVARIANT(typed.size() <= kLongestTyped && edits <= kMostEdits);
  const uint32_t* signatures = built_.data() + kStarts;
  const uint32_t* numbers = signatures + built_[kStarts - 1];
  const uint32_t signature = SignatureOf(typed);
  size_t compared = 0;
  for (size_t length = std::max(typed.size(), edits) - edits; length <= typed.size() + edits;
       ++length) {
    // An edit that lengthens the word loses no letter, and one that shortens it gains none.
    const size_t lost = edits - (std::max(length, typed.size()) - typed.size());
    const size_t gained = edits - (typed.size() - std::min(length, typed.size()));
    const uint32_t* group = &built_[GroupOf(kind, length)];
    kScans[lost][gained](signatures, group[0], group[1], signature,
                         [&](size_t place) { visit(numbers[place]); });
    compared += group[1] - group[0];
  }
  return compared;
}

}  // namespace wfsearch
