// Index keys: what a keyword is filed under, and what a query term looks up.
//
// The first byte gives the kind of key:
//   k + text             a literal keyword, case folded
//   w + stem             a word of any field
//   1..7 + stem          a word of that Field, for those a query can name
//   ; + stem or word     likewise, of a parameter
//   r + stem             for `find`: a word of a tool that its step is sure to run, or a step's
//                        whole label
//   r= + letters         for `find`: the whole name of such a tool
//   v + stem             for `find`: a word of a value that a setting may have
//   = + letters          a tool's whole name
//   s + word, 0, field   a word as spelt, for prefixes; the field is 'A' + Field for a whole
//                        word, which may be offered to users, and 'a' + Field for a piece of one
//   P + letters, 0, version   a version of some software
//   I + reference        a container image, in each way that it can be named
//   *                    any workflow with fields: what a term of bare punctuation matches
// Keys are stored in segments, so a change here needs a new segment format.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/grammar/grammar.h"

namespace wfsearch {

inline constexpr char kLiteralKey = 'k';
inline constexpr char kWordKey = 'w';
inline constexpr char kRunsKey = 'r';
inline constexpr char kValueKey = 'v';
inline constexpr char kToolKey = '=';
inline constexpr char kSpellingKey = 's';
inline constexpr char kSoftwareKey = 'P';
inline constexpr char kImageKey = 'I';
inline constexpr std::string_view kAnythingKey = "*";

struct KeywordKeys {
  std::vector<std::string> keys;  // Sorted and distinct.
  size_t words = 1;
};

KeywordKeys KeysOf(const Keyword& keyword);

// Joined to a neighbour, these make words that nobody wrote: "in put", "a live".
bool IsFunctionWord(std::string_view word);

// Sooner done than `kind + text`.
inline std::string KeyOf(char kind, std::string_view text) {
  std::string key(1 + text.size(), kind);
  text.copy(&key[1], text.size());
  return key;
}

// The key of a tool's whole name, where a step is sure to run it.
std::string SureToolKey(std::string_view letters);

// For a word in any field if none is given.
std::string WordKey(std::optional<Field> field, std::string_view stem);

// One tool has one name: these are equal for bioconductor-deseq2 and DESeq2.
std::string SoftwareLetters(std::string_view name);
// What the keys of its versions start with.
std::string SoftwareKey(std::string_view name);
// An image that has any of these keys is one that the reference names.
std::vector<std::string> KeysOfImageTerm(std::string_view reference);

// The parts of a key of kind kSpellingKey.
struct Spelling {
  std::string_view word;
  Field field;
  bool whole;
};
std::string SpellingKey(const Spelling& spelling);
Spelling ReadSpelling(std::string_view key);

}  // namespace wfsearch
