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
constexpr size_t kBlock = 16;

uint32_t GroupOf(char kind, size_t length) {
  return static_cast<uint32_t>((std::ranges::find(kKinds, kind) - kKinds.begin()) * kLengths +
                               length);
}

// The higher bits, which decide the order, go to the letters that most words have.
constexpr auto kBitOf = [] {
  constexpr std::string_view kRarestFirst = "jqzxwkyvfbhgumpdclonstriae";
  std::array<uint32_t, kRarestFirst.size()> bits{};
  for (size_t place = 0; place < bits.size(); ++place)
    bits[kRarestFirst[place] - 'a'] = 1U << (6 + place);
  return bits;
}();

uint32_t SignatureOf(std::u32string_view word) {
  uint32_t signature = 0;
  for (const char32_t c : word) signature |= c >= 'a' && c <= 'z' ? kBitOf[c - 'a'] : 1U << c % 6;
  return signature;
}

// Zero if `bits` has no more than so many.
template <size_t kEdits>
uint32_t Excess(uint32_t bits) {
  for (size_t edit = 0; edit < kEdits; ++edit) bits &= bits - 1;
  return bits;
}

struct Group {
  const uint32_t* signatures;
  const uint32_t* numbers;
  const uint32_t* blocks;
  size_t first;
  size_t end;
};

// Visits those that lack at most kLost of the typed letters, and have at most kGained others.
template <size_t kLost, size_t kGained>
void Scan(const Group& group, uint32_t typed, absl::FunctionRef<void(uint32_t)> visit) {
  const auto [signatures, numbers, blocks, first, end] = group;
  const auto may_be_near = [&](uint32_t in_all, uint32_t in_any) {
    return (Excess<kGained>(in_all & ~typed) | Excess<kLost>(typed & ~in_any)) == 0;
  };
  for (size_t block = first / kBlock; block * kBlock < end; ++block) {
    if (!may_be_near(blocks[2 * block], blocks[2 * block + 1])) continue;
    for (size_t at = std::max(first, block * kBlock); at < std::min(end, (block + 1) * kBlock);
         ++at) {
      if (may_be_near(signatures[at], signatures[at])) visit(numbers[at]);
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
  std::ranges::stable_sort(
      entries_, {}, [](const Entry& entry) { return std::pair(entry.group, entry.signature); });
  std::vector<uint32_t> built(kStarts);
  for (const Entry& entry : entries_) ++built[entry.group + 1];
  std::partial_sum(built.begin(), built.end(), built.begin());
  for (const Entry& entry : entries_) built.push_back(entry.signature);
  for (const Entry& entry : entries_) built.push_back(entry.number);
  for (size_t at = 0; at < entries_.size(); ++at) {
    if (at % kBlock == 0) built.insert(built.end(), {UINT32_MAX, 0});
    built.end()[-2] &= entries_[at].signature;
    built.back() |= entries_[at].signature;
  }
  return built;
}

size_t WordTable::ForEachNear(char kind, std::u32string_view typed, size_t edits,
                              absl::FunctionRef<void(uint32_t)> visit) const {
  INVARIANT(typed.size() <= kLongestTyped && edits <= kMostEdits);
  const uint32_t* signatures = built_.data() + kStarts;
  const uint32_t* numbers = signatures + built_[kStarts - 1];
  const uint32_t* blocks = numbers + built_[kStarts - 1];
  const uint32_t signature = SignatureOf(typed);
  size_t words = 0;
  for (size_t length = std::max(typed.size(), edits) - edits; length <= typed.size() + edits;
       ++length) {
    // An edit that lengthens the word loses no letter, and one that shortens it gains none.
    const size_t lost = edits - (std::max(length, typed.size()) - typed.size());
    const size_t gained = edits - (typed.size() - std::min(length, typed.size()));
    const uint32_t* group = &built_[GroupOf(kind, length)];
    kScans[lost][gained]({signatures, numbers, blocks, group[0], group[1]}, signature, visit);
    words += group[1] - group[0];
  }
  return words;
}

}  // namespace wfsearch
