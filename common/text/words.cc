#include "common/text/words.h"

#include <absl/strings/ascii.h>
#include <libstemmer.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <memory>
#include <utility>

#include "common/base/bytes.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using enum CharacterKind;

// Letters with a stroke, and ligatures, have no decomposition in Unicode.
void AppendPlain(char32_t c, std::string& letters) {
  if (c < 0x80) {
    letters += absl::ascii_tolower(c);
    return;
  }
  static const std::map<std::string, std::string> kPlain = {
      {"ø", "o"}, {"ł", "l"}, {"đ", "d"}, {"ħ", "h"}, {"ı", "i"}, {"æ", "ae"}, {"œ", "oe"}};
  std::string letter;
  AppendUtf8(c, letter);
  letter = Fold(letter);
  const auto plain = kPlain.find(letter);
  letters += plain == kPlain.end() ? letter : plain->second;
}

// A run of capitals before small letters is cut on both sides of its last one, since nothing
// tells "HTMLParser" from "RNAseq". Joining parts gives back either reading.
bool StartsPart(CharacterKind before_last, CharacterKind last, CharacterKind kind,
                CharacterKind next) {
  if (last == kUpper && kind == kLower) return before_last == kUpper;
  if (last == kUpper && kind == kUpper) return next == kLower;
  return last != kind || kind == kIdeograph;
}

// 0 if `name` is not an entity.
char32_t EntityValue(std::string_view name) {
  if (name.starts_with('#')) {
    const bool hex = name.starts_with("#x") || name.starts_with("#X");
    name.remove_prefix(hex ? 2 : 1);
    uint32_t value = 0;
    const char* end = name.data() + name.size();
    return std::from_chars(name.data(), end, value, hex ? 16 : 10).ptr == end ? value : 0;
  }
  static const auto kNamed = [] {
    std::map<std::string, char32_t, std::less<>> named = {
        {"amp", '&'},    {"lt", '<'},      {"gt", '>'},     {"quot", '"'},   {"apos", '\''},
        {"ndash", U'–'}, {"mdash", U'—'},  {"lsquo", U'‘'}, {"rsquo", U'’'}, {"ldquo", U'“'},
        {"rdquo", U'”'}, {"hellip", U'…'}, {"bull", U'•'},  {"trade", U'™'}, {"le", U'≤'},
        {"ge", U'≥'},    {"rarr", U'→'},   {"prime", U'′'}};
    const auto add_run = [&](char32_t first, std::string_view names) {
      for (size_t end = 0; (end = names.find(' ')) != std::string_view::npos;
           names.remove_prefix(end + 1)) {
        named.emplace(names.substr(0, end), first++);
      }
    };
    add_run(0xa0,
            "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg "
            "plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 "
            "iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml "
            "Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash "
            "Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring "
            "aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve "
            "oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml ");
    add_run(U'α',
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi "
            "rho sigmaf sigma tau upsilon phi chi psi omega ");
    return named;
  }();
  const auto found = kNamed.find(name);
  return found == kNamed.end() ? 0 : found->second;
}

}  // namespace

std::vector<Chunk> SplitChunks(std::string_view text) {
  std::u32string characters = Decompose(text);
  std::erase_if(characters, [](char32_t c) { return c >= 0x80 && KindOf(c) == kMark; });
  characters += U"  ";

  std::vector<Chunk> chunks;
  Chunk chunk;
  const auto end_part = [&](bool separate) {
    if (chunk.letters.size() > (chunk.parts.empty() ? 0 : chunk.parts.back().end)) {
      chunk.parts.push_back({chunk.letters.size(), separate});
    }
  };
  CharacterKind before_last = kSpace;
  CharacterKind last = kSpace;
  CharacterKind next = KindOf(characters[0]);
  bool only_space = false;
  for (size_t i = 0; i + 1 < characters.size(); ++i) {
    const CharacterKind kind = std::exchange(next, KindOf(characters[i + 1]));
    if (kind == kSpace || kind == kSeparator) {
      end_part(true);
      if (kind == kSeparator) only_space = false;
      if (kind == kSpace && !chunk.parts.empty()) chunks.push_back(std::exchange(chunk, {}));
    } else {
      if (chunk.letters.empty()) chunk.continues = only_space;
      if (StartsPart(before_last, last, kind, next)) end_part(false);
      AppendPlain(characters[i], chunk.letters);
      only_space = true;
    }
    before_last = std::exchange(last, kind);
  }
  return chunks;
}

std::string Letters(std::string_view text) {
  std::string letters;
  if (IsAscii(text)) {
    for (const char c : text) {
      if (absl::ascii_isalnum(c)) letters += absl::ascii_tolower(c);
    }
    return letters;
  }
  for (const char32_t c : Decompose(text)) {
    if (KindOf(c) >= kDigit) AppendPlain(c, letters);
  }
  return letters;
}

std::string Stem(std::string_view word) {
  thread_local const std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> kStemmer(
      sb_stemmer_new("english", "UTF_8"), sb_stemmer_delete);
  // The letters that English endings end in.
  constexpr std::string_view kLast = "cdegilmnrsty";
  if (word.size() <= 2 || std::ranges::find(kLast, word.back()) == kLast.end())
    return std::string(word);
  // Most words have been seen a moment ago.
  constexpr size_t kRemembered = 4096;
  constexpr size_t kLongestRemembered = 64;
  thread_local std::vector<std::pair<std::string, std::string>> recent(kRemembered);
  auto& [known, known_stem] = recent[Hash(word) % kRemembered];
  if (known == word) return known_stem;
  const sb_symbol* stem =
      sb_stemmer_stem(kStemmer.get(), reinterpret_cast<const sb_symbol*>(word.data()),
                      static_cast<int>(word.size()));
  if (stem == nullptr) return std::string(word);
  std::string result(reinterpret_cast<const char*>(stem),
                     static_cast<size_t>(sb_stemmer_length(kStemmer.get())));
  if (word.size() <= kLongestRemembered) std::tie(known, known_stem) = std::pair(word, result);
  return result;
}

std::string DecodeEntities(std::string_view text) {
  constexpr size_t kLongestEntity = 12;
  if (text.find('&') == std::string_view::npos) return std::string(text);
  std::string result;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t end =
        text[at] == '&' ? text.substr(at, kLongestEntity).find(';') : std::string_view::npos;
    const char32_t value =
        end == std::string_view::npos ? 0 : EntityValue(text.substr(at + 1, end - 1));
    if (value == 0) {
      result += text[at];
    } else {
      AppendUtf8(value, result);
      at += end;
    }
  }
  return result;
}

}  // namespace wfsearch
