// Splits Python into logical lines of tokens. A line keeps its indentation as a number, since a
// directive's arguments may be indented in any way.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::snakemake {

struct Token {
  enum class Kind : uint8_t { kEnd, kName, kNumber, kText, kFormat, kSign };

  bool Is(std::string_view word) const { return kind != Kind::kText && source == word; }

  Kind kind = Kind::kEnd;
  bool is_raw = false;  // Of a string: its backslashes stand for themselves.
  uint32_t line = 0;
  std::string_view source;
  std::string_view body;  // Of a string: what lies between its quotes.
};

struct Line {
  uint32_t indent = 0;
  uint32_t first = 0;  // Into the tokens.
  uint32_t end = 0;
};

// Its views point into the text.
struct Lexed {
  std::vector<Token> tokens;
  std::vector<Line> lines;
};

// Fails only on what Python could not split either, or past a limit.
StatusOr<Lexed> Lex(std::string_view path, std::string_view text, uint32_t first_line = 1);

// The value of a string's body, or of a literal part of an f-string.
std::string Unescape(std::string_view body, bool is_raw);

// Where the expression of an f-string's field ends, if it starts at `at`: at its '}', '!' or ':'.
size_t EndOfField(std::string_view text, size_t at);

}  // namespace wfsearch::snakemake
