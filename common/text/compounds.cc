#include "common/text/compounds.h"

#include <algorithm>

#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

using enum CharacterKind;

// Coarser than the parts of a Chunk: digits stay with their word, and "metaSPAdes" is two words.
std::vector<std::string> WordsOf(std::string_view name) {
  // Fewer small letters than this after an acronym belong to it.
  constexpr size_t kShortestAfterAcronym = 4;
  const std::u32string text = CodePoints(name);
  const auto starts_word = [&](size_t at) {
    if (at == 0 || KindOf(text[at]) != kUpper) return false;
    const std::u32string_view next =
        std::u32string_view(text).substr(at + 1, kShortestAfterAcronym);
    return KindOf(text[at - 1]) == kLower ||
           std::ranges::count(next, kLower, KindOf) == kShortestAfterAcronym;
  };
  std::vector<std::string> words(1);
  for (size_t at = 0; at < text.size(); ++at) {
    if (KindOf(text[at]) < kMark || starts_word(at)) words.emplace_back();
    AppendUtf8(text[at], words.back());
  }
  std::vector<std::string> joined;
  for (const std::string& word : words) {
    const std::string letters = Letters(word);
    if (letters.empty()) continue;
    // A version is part of the name before it.
    if (joined.empty() || letters.find_first_not_of("0123456789") != std::string::npos)
      joined.emplace_back();
    joined.back() += letters;
  }
  return joined;
}

void AddLinks(std::string_view name, std::vector<CompoundPiece>& pieces) {
  const std::vector<std::string> words = WordsOf(name);
  const auto joined = [&](size_t first, size_t last) {
    std::string letters;
    for (size_t i = first; i <= last; ++i) letters += words[i];
    return letters;
  };
  // A link reaches across function words, as keys do: "BamToCram" is one.
  std::vector<size_t> ends;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i == 0 || i + 1 == words.size() || !IsFunctionWord(words[i])) ends.push_back(i);
  }
  if (ends.size() == 1) pieces.push_back({name, words});
  for (size_t i = 1; i < ends.size(); ++i) {
    const size_t first = ends[i - 1];
    const size_t last = ends[i];
    CompoundPiece& piece = pieces.emplace_back(CompoundPiece{name, {joined(first, last)}});
    if (first > 0) piece.spellings.push_back(joined(first - 1, last));
    if (last + 1 < words.size()) piece.spellings.push_back(joined(first, last + 1));
  }
}

// Most words are plain, and should cost nothing here.
bool MayHavePieces(std::string_view word) {
  const auto may_start = [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); };
  return word.find_first_of("/+") != std::string_view::npos ||
         (!word.empty() && std::ranges::count_if(word.substr(1), may_start) >= 2);
}

}  // namespace

std::vector<CompoundPiece> PiecesOf(std::string_view word) {
  constexpr size_t kLongestCompound = 256;
  std::vector<CompoundPiece> pieces;
  // The semicolon of an entity is no separator.
  if (word.size() > kLongestCompound || !MayHavePieces(word) || DecodeEntities(word) != word)
    return pieces;
  for (size_t start = 0; start < word.size();) {
    const size_t end = std::min(word.find_first_of("/+", start), word.size());
    AddLinks(word.substr(start, end - start), pieces);
    start = end + 1;
  }
  if (pieces.size() == 1) pieces.clear();
  return pieces;
}

}  // namespace wfsearch
