// Parses CWL expressions: the part of JavaScript that has no assignments and no loops.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::cwl {

struct Expression {
  enum class Kind : uint8_t {
    kString,
    kNumber,
    kName,    // One that the script does not declare, such as `inputs` or `true`.
    kMember,  // Object and name: a.b is a['b'].
    kCall,    // Function and arguments.
    kNot,
    kAnd,
    kOr,
    kEquality,     // ==, !=, === or !==.
    kConditional,  // Test, then and else.
    kOther,        // Its value depends only on `value` and its operands.
  };

  Kind kind = Kind::kOther;
  std::string value;  // The literal, name or operator.
  std::vector<size_t> operands;
  std::string_view text;   // As written, without outer parentheses.
  size_t operator_at = 0;  // Within `text`, for a binary operator.
};

// Operands come before what uses them, so one pass evaluates a script, however deep it is. A local
// variable is the expression it was declared with, and `if` is a conditional.
struct Script {
  std::vector<Expression> expressions;
  size_t result = 0;
};

// Parses a field that is one `$(...)` or `${...}`. The script points into `field`. Fails with
// INVALID_ARGUMENT past the nesting limit, and with UNIMPLEMENTED for what is not understood.
StatusOr<Script> ParseScript(std::string_view field);

}  // namespace wfsearch::cwl
