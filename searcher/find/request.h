// Reads what a person types into a search box.

#pragma once

#include <absl/container/inlined_vector.h>
#include <absl/functional/function_ref.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/text/query.h"

namespace wfsearch {

struct TypedWord {
  std::string text;  // As typed, where it is a whole token; otherwise its letters.
  std::string letters;
  std::string literal;  // The `.bag` keyword that its token would be, but for case.
  absl::InlinedVector<size_t, 2> camel_cuts;  // In `letters`: where case or digits part it.
  bool is_filler = false;
  bool follows = false;       // Only a space or a separator lies between it and the word before.
  bool is_required = false;   // So it is never corrected.
  bool is_unwanted = false;   // It came after "without".
  bool is_tool_name = false;  // It came after `tool=`.
};

// Something that every hit has, or that none has.
struct Demand {
  std::string text;
  bool is_excluded = false;
  std::vector<QueryTerm> terms;   // It has all of these, as `search` reads them. If there are none,
  std::vector<std::string> keys;  // it has all of these, anywhere that `find` reads,
  std::string literal;            // or else this one.
};

struct TypedQuery {
  std::vector<TypedWord> words;
  std::vector<Demand> demands;
};

// Nothing is a syntax error, but there may be too much. `depth>10` is a version term only if some
// software has that name.
StatusOr<TypedQuery> ReadTypedQuery(std::string_view typed,
                                    absl::FunctionRef<bool(const std::string&)> is_software);

// Words of English that say nothing of a subject, and those that any request for a workflow has.
bool IsFiller(const std::string& word);

// The keys that a text has if it has these words in a row.
std::vector<std::string> PhraseKeys(std::span<const std::string> words);

}  // namespace wfsearch
