// A Snakefile as a tree: Python, with Snakemake's blocks and directives among its statements.
//
// The parser spells several forms with others. `assert` and `match` become `if`, a lambda is a
// function that returns, and a comprehension is loops that yield.

#pragma once

#include <cstdint>
#include <deque>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::snakemake {

struct Node {
  // With what each has as its children.
  enum class Kind : uint8_t {
    kUnknown,  // Not understood. The kNames that it may bind, and any block below it.
    kName,
    kNumber,
    kText,
    kFormat,    // The pieces of an f-string.
    kImported,  // What an import binds. Its text has dots.
    kList,      // The items of a list or a tuple, or of a set if its text is "set".
    kDict,      // kPairs and kSpreads.
    kPair,
    kGather,     // A comprehension: a statement with kYields. Its text is "dict", "set" or "list".
    kAttribute,  // The object.
    kIndex,      // The object and the key.
    kSlice,      // Three bounds, each perhaps None.
    kCall,       // The callee, then the arguments.
    kNamed,      // name=value, or a parameter with perhaps a default.
    kSpread,     // Its text is "*" or "**".
    kOperator,   // One or two operands.
    kTernary,    // The test, and both values.
    kFunction,   // The body, then parameters: kNamed, or kSpread of a kName.

    kBlock,
    kAssign,  // The value, then the targets.
    kUpdate,  // The target and the value. Its text is the operator.
    kDelete,
    kGlobal,  // kNames. Its text is "global" or "nonlocal".
    kIf,      // A test and a block for each arm, and perhaps a last block.
    kFor,     // The collection, the target, the body.
    kWhile,   // The test and the body.
    kTry,     // The body, the `else` block, the `finally` block, then the handlers.
    kReturn,
    kYield,
    kJump,  // Its text is "break" or "continue".
    kRaise,
    kClass,  // The body.

    kDirective,  // Its arguments; for `run`, a block.
    kRule,       // kDirectives, and perhaps a docstring. Its text is empty if it has no name.
    kModule,     // kDirectives.
    // Its text is the module. A kList of the rules (empty for all), one of those excluded, and a
    // kRule with the new name and directives.
    kUse,
  };

  bool Is(Kind wanted, std::string_view word) const { return kind == wanted && text == word; }
  const Node& child(size_t index) const { return *children[index]; }
  // The last directive of that name in a rule or a module, or null.
  const Node* Directive(std::string_view name) const {
    for (const Node* one : std::views::reverse(children)) {
      if (one->Is(Kind::kDirective, name)) return one;
    }
    return nullptr;
  }

  Kind kind = Kind::kUnknown;
  uint32_t line = 0;
  uint32_t height = 1;  // At most a few times limits::kNesting.
  std::string text;
  std::string_view source;  // An expression as it is written.
  std::vector<const Node*> children;
};

// Its views point into the text.
struct Script {
  std::string path;
  Status status;
  const Node* top = nullptr;  // Null unless the status is OK.
  std::vector<std::string> warnings;
  std::deque<Node> nodes;
};

void Parse(const std::string& path, std::string_view text, Script& script);

// Outer ones first.
template <typename Visit>
void ForEachNode(const Node& node, const Visit& visit) {
  visit(node);
  for (const Node* child : node.children) ForEachNode(*child, visit);
}

}  // namespace wfsearch::snakemake
