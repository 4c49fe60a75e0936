// The syntax tree of a script.

#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch::javascript {

struct Node {
  // With what `parts` holds.
  enum class Kind : uint8_t {
    kString,
    kNumber,
    kPattern,
    kName,
    kList,
    kObject,       // A key, a value, a key, ...
    kMember,       // Object and name: a.b is a['b'].
    kCall,         // Function and arguments.
    kUnary,        // Operand.
    kBinary,       // Left and right.
    kLogical,      // Left and right of &&, || or ??.
    kConditional,  // Test, then and else.
    kAssign,       // Target and value.
    kFunction,     // Parameters, and last the body.
    // Statements. An expression is one too, and a `switch` is a chain of kIf.
    kBlock,
    kLet,  // The value of a name that is local to its block.
    kIf,   // Test, then and else.
    kReturn,
    kThrow,
    kBreak,
    kOther,  // An expression or statement that may do anything: `new`, `++`, a loop.
  };

  Kind kind = Kind::kOther;
  std::string value;  // The string, pattern, name or operator.
  std::vector<const Node*> parts;
  std::string_view text;  // As written. It points into the source.
  double number = 0;
  std::vector<std::string> variables;  // Of a function: those that it declares with `var`.
};

struct Script {
  Script() = default;
  Script(Script&&) = default;
  Script& operator=(Script&&) = default;

  std::deque<Node> nodes;
  const Node* function = nullptr;  // The whole script, as a function without parameters.
  size_t length = 0;               // How much of the source it takes up.
};

}  // namespace wfsearch::javascript
