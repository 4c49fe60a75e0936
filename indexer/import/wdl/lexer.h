// Splits WDL into tokens. A string or a command block is one token, placeholders included.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::wdl {

struct Token {
  enum class Kind : uint8_t { kEnd, kName, kNumber, kString, kCommand, kSymbol };

  bool Is(std::string_view word) const { return text == word; }
  bool is_name() const { return kind == Kind::kName; }
  bool is_string() const { return kind == Kind::kString; }

  Kind kind = Kind::kEnd;
  std::string_view text;  // As written, with any quotes.
  uint32_t line = 0;
  uint32_t last = 0;  // The index of the bracket that closes this one; otherwise its own.
  // Of a string: its text without placeholders, whether that is exactly its value, and the
  // variables that its placeholders use.
  std::string value;
  bool exact = true;
  std::vector<std::string_view> names;
};

// The tokens point into `text` and end with kEnd. Their brackets are balanced, and nested no deeper
// than limits::kNesting.
StatusOr<std::vector<Token>> Tokenize(std::string_view path, std::string_view text);

}  // namespace wfsearch::wdl
