// Query terms: reading what people type, and turning terms into look-ups in the index.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/grammar/grammar.h"
#include "common/text/versions.h"

namespace wfsearch {

struct Alternative {
  enum Form : uint8_t { kWord, kPrefix, kToolName, kImage, kVersion };  // As in the API.
  std::string text;
  std::optional<Field> field;  // Any field if none.
  Form form = kWord;

  // Whether its text is compared as a whole, and has no words.
  bool is_whole() const { return form >= kToolName; }
  // As it would be typed.
  std::string ToString() const;
  friend bool operator==(const Alternative&, const Alternative&) = default;
};

// Holds if any alternative does.
struct Term {
  std::vector<Alternative> alternatives;
  // As typed, so that a literal keyword such as 'a|b' is found whatever it looks like.
  std::string typed;
  std::vector<std::string> typed_after_or;  // The terms that ParseQuery joined to it.
  bool negated = false;                     // The run must not hold it.
  bool splits = false;  // The pieces of a compound may stand for it (compounds.h).

  std::string ToString() const;
};

// Nothing is a syntax error: what is not an operator is text.
Term ParseTerm(std::string_view typed);
// The start of a term, which may so far be only a field, or nothing.
Alternative ParsePrefix(std::string_view typed);
// Splits at spaces outside quotes, and joins terms around OR. operators.h reads the other
// operators.
std::vector<Term> ParseQuery(std::string_view typed);

inline constexpr std::string_view kNot = "NOT ";
inline constexpr std::string_view kSpaces = " \t\r\n";
// The pieces between any of `separators`, without empty ones.
std::vector<std::string_view> SplitOutsideQuotes(std::string_view text,
                                                 std::string_view separators);
// A word with its field and form, in which `|` is text.
Alternative ParseAlternative(std::string_view text);

// One key, or all the keys that start with it.
struct Lookup {
  // In a workflow that holds the key `when`, only `key` counts: a narrower one, or none if empty.
  struct Override {
    std::string when;
    std::string key;
    friend bool operator==(const Override&, const Override&) = default;
  };

  std::string key;
  bool is_prefix = false;
  std::optional<Field> field;                   // Narrows a prefix of spellings.
  std::vector<Override> overrides;              // The first that applies. See BoundQuery::For.
  std::shared_ptr<const VersionTest> versions;  // Narrows a prefix of software keys.
  friend bool operator==(const Lookup&, const Lookup&) = default;
};

// What one bit of a keyword set stands for.
struct QueryTerm {
  std::string text;  // For messages.
  Alternative word;  // What to respell if nothing holds the term.
  std::vector<Lookup> lookups;
  // 0 if it is wanted. Otherwise a run must not hold all the terms that have this number.
  size_t negation = 0;
};

// The `.bag` keywords that a term stands for.
std::vector<Lookup> LiteralLookups(const Term& term);
// Refuses no terms, an empty one, and too much text.
Status CheckSize(const std::vector<Term>& terms);

// A term of several words is one literal keyword, but in other fields each word is required on
// its own; so it gives one QueryTerm per word, each of which also accepts the whole literal.
// Repeated terms count once, and negated ones come last. Refuses no terms, and too many.
StatusOr<std::vector<QueryTerm>> PlanQuery(const std::vector<Term>& terms);

}  // namespace wfsearch
