// Tokens of ECMAScript 5.1, with the few later symbols that workflows use.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch::javascript {

struct Token {
  enum class Kind : uint8_t { kEnd, kName, kNumber, kString, kPattern, kSymbol };

  Kind kind = Kind::kEnd;
  bool starts_line = false;  // A semicolon may be left out before it.
  std::string_view text;     // Points into the source.
  std::string value;         // Of a string, with escapes decoded.
  double number = 0;
};

enum class Extent : uint8_t { kAll, kOneBracket };

// The last token is kEnd, and lies where reading stopped. Nothing if `source` is malformed, or has
// a literal whose value is not worked out here, such as an octal number or a template.
std::optional<std::vector<Token>> Tokenize(std::string_view source, Extent extent);

}  // namespace wfsearch::javascript
