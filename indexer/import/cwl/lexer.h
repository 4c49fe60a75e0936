// Tokens of ECMAScript 5.1, the language of CWL expressions.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch::cwl {

struct Token {
  enum class Kind : uint8_t { kEnd, kName, kNumber, kString, kPattern, kSymbol };

  Kind kind = Kind::kEnd;
  std::string_view text;  // Points into the source.
  std::string value;      // Of a string, with escapes decoded.
};

// The last token is kEnd. Nothing if `source` is malformed, or has a literal whose value is not
// worked out here, such as an octal number.
std::optional<std::vector<Token>> Tokenize(std::string_view source);

}  // namespace wfsearch::cwl
