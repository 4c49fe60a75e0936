// Splits Groovy, as Nextflow scripts and configuration files use it, into tokens.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::nextflow {

struct Token {
  // A template is a string with $name or ${...} in it.
  enum class Kind : uint8_t { kName, kNumber, kString, kTemplate, kSymbol, kEnd };

  bool Is(std::string_view word) const { return source == word; }
  bool IsName() const { return kind == Kind::kName; }
  bool IsOpener() const { return Is("(") || Is("[") || Is("{"); }
  bool IsCloser() const { return Is(")") || Is("]") || Is("}") || kind == Kind::kEnd; }

  Kind kind = Kind::kEnd;
  bool starts_line = false;  // Never inside ( ) or [ ], where line breaks mean nothing.
  uint32_t line = 1;
  uint32_t closer = 0;  // Of an opening bracket: the index of its partner.
  std::string_view source;
  // Of a string: its content, with `${...}` kept as written if it is a name and `${}` otherwise.
  std::string value;
  // Of a template: its text, cut at each `$`, and the code at each cut. That ends with a kEnd.
  std::vector<std::string> pieces;
  std::vector<std::vector<Token>> inserts;
};

// The tokens point into `text`. Their brackets are balanced, and the last is a kEnd.
StatusOr<std::vector<Token>> Tokenize(std::string_view path, std::string_view text);

}  // namespace wfsearch::nextflow
