// Splits WDL into tokens. A string or a command block is one token, placeholders included.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::wdl {

struct Placeholder {
  size_t offset = 0;  // Of the space that stands for it in the string's value.
  std::string_view text;
  uint32_t line = 0;
};

struct Token {
  enum class Kind : uint8_t { kEnd, kName, kNumber, kString, kCommand, kSymbol };

  bool Is(std::string_view word) const { return text == word; }
  bool is_name() const { return kind == Kind::kName; }
  bool is_string() const { return kind == Kind::kString; }

  Kind kind = Kind::kEnd;
  std::string_view text;  // As written, with any quotes.
  uint32_t line = 0;
  uint32_t last = 0;  // The index of the bracket that closes this one; otherwise its own.
  // Of a string: its text, with a space for each placeholder, and whether the rest is exact.
  std::string value;
  bool exact = true;
  std::vector<Placeholder> placeholders;  // Of a command too.
};

// By the specification the first '}' outside a placeholder ends a command, whatever '{' came
// before. Scripts with paired braces are written too.
enum class CommandBraces : uint8_t { kFirstEnds, kMayPair };

// The tokens point into `text` and end with kEnd. Their brackets are balanced, and nested no deeper
// than limits::kNesting.
StatusOr<std::vector<Token>> Tokenize(std::string_view path, std::string_view text,
                                      CommandBraces braces);
StatusOr<std::vector<Token>> Tokenize(std::string_view path, const Placeholder& placeholder,
                                      bool versioned);

}  // namespace wfsearch::wdl
