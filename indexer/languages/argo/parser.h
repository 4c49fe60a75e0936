// Syntax trees of conditions.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "indexer/languages/argo/lexer.h"

namespace wfsearch::argo {

struct Expression {
  enum class Kind : uint8_t {
    kString,
    kNumber,
    kBoolean,
    kNil,
    kVariable,  // `text` is its dotted path, however that was written.
    kPasted,    // A bare tag: its operand is printed, then read again as govaluate.
    kQuoted,    // A string with tags in it: its operands are printed and joined.
    kList,
    kCall,       // `text` is the function's name, or empty for a method of the first operand.
    kOperation,  // `text` is the operator. && and || have any number of operands.
  };

  bool is_constant() const { return kind < Kind::kNil; }
  bool Is(std::string_view symbol) const { return kind == Kind::kOperation && text == symbol; }

  Kind kind = Kind::kString;
  std::string text;
  std::vector<Expression> operands;
  std::string_view source;
  size_t height = 1;
};

// The tree points into `text`. RESOURCE_EXHAUSTED if it nests too deeply, and INVALID_ARGUMENT for
// whatever else is not understood, which need not be wrong.
StatusOr<Expression> Parse(std::string_view text, Dialect dialect);

}  // namespace wfsearch::argo
