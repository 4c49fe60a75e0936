// The syntax tree of a Nextflow script or configuration file.

#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::nextflow {

struct Node;
using Nodes = std::vector<const Node*>;

struct Node {
  // The comments give the text, then the children.
  enum class Kind : uint8_t {
    kName,      // The name.
    kNumber,    // As written.
    kString,    // The content.
    kTemplate,  // The content; the strings inside its `${...}`.
    kList,      // ; the items, which in a map are pairs.
    kPair,      // ; a key and a value.
    kProperty,  // The name; the object.
    kCall,      // The name; the arguments.
    kMethod,    // The name; the object and the arguments.
    kOperator,  // The operator; one operand, or a whole chain of them.
    kTernary,   // ; a condition and two values.
    kAssign,    // The operator; a target and a value.
    kDeclare,   // ; a name or a list of names, and perhaps a value.
    kClosure,   // ; a list of parameters and a block.
    kBlock,     // ; the statements.
    kIf,        // ; a condition and a block for each arm, then perhaps the block of `else`.
    kSwitch,    // ; the subject, then a list of values (empty for `default`) and a block per case.
    kLoop,      // ; a list of variables, a block for the header and one for the body.
    kTry,       // ; the block, then a closure for each `catch` and a block for `finally`.
    kJump,      // return, break or continue; perhaps a value.
    kLabel,     // The name, such as `take`.
    kProcess,   // The name. Marks where a process is defined.
    kOther,     // ; whatever was understood inside it.
  };

  bool Is(Kind wanted, std::string_view word) const { return kind == wanted && text == word; }
  const Node& child(size_t index) const { return *children[index]; }

  Kind kind = Kind::kOther;
  uint32_t line = 1;
  uint32_t height = 1;  // At most limits::kNesting, so a tree is safe to recurse over.
  std::string text;
  std::string_view source;
  Nodes children;
};

struct Definition {
  enum class Kind : uint8_t { kProcess, kWorkflow, kFunction };

  Kind kind = Kind::kProcess;
  std::string name;  // Empty for the entry workflow.
  uint32_t line = 1;
  const Node* parameters = nullptr;  // Of a function.
  const Node* body = nullptr;
};

// One name of an `include`.
struct Include {
  std::string name;
  std::string alias;
  const Node* source = nullptr;
  bool sets_params = false;  // Has addParams(...) or params(...).
};

struct Script {
  std::string path;
  std::deque<Node> nodes;  // Owns them all.
  const Node* top = nullptr;
  // From any depth, since both may stand inside an `if`.
  std::vector<Definition> definitions;
  std::vector<Include> includes;
  bool wires_processes = false;  // With DSL1's `from` and `into`.
  std::vector<std::string> warnings;
};

// Passes over what it does not understand, with a warning. The script points into `text`.
Status Parse(const std::string& path, std::string_view text, Script& script);

inline bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// The statements of a process or workflow between `label:` and the next label.
inline Nodes Section(const Node& body, std::string_view label) {
  Nodes statements;
  std::string_view current;
  for (const Node* statement : body.children) {
    if (statement->kind == Node::Kind::kLabel) {
      current = statement->text;
    } else if (current == label) {
      statements.push_back(statement);
    }
  }
  return statements;
}

// "a.b.c" for a.b.c; empty for anything but a name and its properties.
inline std::string DottedName(const Node& node) {
  if (node.kind == Node::Kind::kName) return node.text;
  if (node.kind != Node::Kind::kProperty) return "";
  const std::string object = DottedName(node.child(0));
  return object.empty() ? "" : object + "." + node.text;
}

}  // namespace wfsearch::nextflow
