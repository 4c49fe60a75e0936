// Abbreviations that a text defines, as in "copy number variants (CNV)", and their keys.
//
//   a + short, 0, the long form's words    to find the long forms of a short one
//   b + stem of the joined words, 0, short  and the reverse
// Each is a key up to its zero byte too. Only `find` knows these keys.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

struct Abbreviation {
  // Both are reduced to letters, with a space between the words of the long form.
  static Abbreviation Of(std::string_view short_form, std::string_view long_form);

  std::string ShortKey() const { return ShortPrefix(short_form) + long_form; }
  std::string LongKey() const { return LongPrefix(long_form) + short_form; }
  static std::string ShortPrefix(std::string_view short_form);
  static std::string LongPrefix(std::string_view long_form);
  // The same, from the stem of the joined words.
  static std::string StemPrefix(std::string_view stem);

  std::string short_form;
  std::string long_form;
};

// By the method of Schwartz and Hearst (2003): the short form's letters occur in order in the words
// before it, and the first starts a word.
std::vector<Abbreviation> FindAbbreviations(std::string_view text);

}  // namespace wfsearch
