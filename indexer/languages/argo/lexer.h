// Tokens of the three small languages in which Argo writes conditions.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::argo {

enum class Dialect : uint8_t {
  kWhen,     // govaluate, into which {{tags}} are pasted. A bare word is a string.
  kExpr,     // expr-lang, inside {{= }}. A bare word is a variable.
  kDepends,  // Task names and their results, joined by Boolean operators.
};

struct Token {
  enum class Kind : uint8_t { kWord, kNumber, kString, kTag, kSymbol, kEnd };

  Kind kind = Kind::kEnd;
  std::string_view source;
  std::string_view content;  // Without quotes or braces.
};

// The tokens point into `text`, and the last is kEnd.
StatusOr<std::vector<Token>> Tokenize(std::string_view text, Dialect dialect);

// Cuts `text` into {{tags}} and the strings between them.
std::vector<Token> SplitTags(std::string_view text);

}  // namespace wfsearch::argo
