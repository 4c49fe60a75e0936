// The syntax tree of a Nextflow script or configuration file.

#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/one_of.h"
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
    kTemplate,  // The content; its pieces and the expressions between them.
    kPiece,     // A part of a template's text.
    kList,      // ":" for a map; the items, which in a map are pairs.
    kPair,      // ; a key and a value.
    kCall,      // The name; the arguments.
    kMethod,    // The name, which after `*.` starts with a star; the object and the arguments.
    kProperty,  // The name, likewise; the object.
    kOperator,  // The operator; one operand, or a whole chain of them.
    kTernary,   // ; a condition and two values.
    kAssign,    // The operator; a target and a value.
    kDeclare,   // The type after a colon, if any; a name or a list of names, and perhaps a value.
    kClosure,   // ; a list of parameters, each a name or a declaration, and a block.
    kBlock,     // ; the statements.
    kIf,        // ; a condition and a block for each arm, then perhaps the block of `else`.
    kSwitch,    // ; the subject, then a list of values (empty for `default`) and a block per case.
    kLoop,      // ; a list of variables, a block for the header and one for the body.
    kTry,       // ; the block, then a closure for each `catch` and a block for `finally`.
    kJump,      // return, break or continue; perhaps a value.
    kLabel,     // The name, such as `take`.
    kProcess,   // The name. Marks where a process is defined.
    kInclude,   // ; the path, and perhaps a call of addParams or params.
    kOther,     // ; whatever was understood inside it.
  };

  bool Is(Kind wanted, std::string_view word) const { return kind == wanted && text == word; }
  const Node& child(size_t index) const { return *children[index]; }

  Kind kind = Kind::kOther;
  bool is_safe = false;  // Of a method or property after `?.`.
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
  const Node* statement = nullptr;  // Of a process.
};

// One name of an `include`.
struct Include {
  std::string name;
  std::string alias;
  const Node* statement = nullptr;
};

struct Script {
  std::string path;
  std::deque<Node> nodes;  // Owns them all.
  const Node* top = nullptr;
  // From any depth, since both may stand inside an `if`.
  std::vector<Definition> definitions;
  std::vector<Include> includes;
  bool is_dsl1 = false;   // It says so, or wires processes with `from` and `into`.
  bool is_typed = false;  // It turns static types on, which changes some operators.
  std::vector<std::string> enums;
  std::vector<std::string> warnings;
};

// Passes over what it does not understand, with a warning. The script points into `text`.
Status Parse(const std::string& path, std::string_view text, Script& script);

inline bool IsSection(std::string_view label) {
  return IsOneOf(label, {"take", "main", "emit", "publish", "onComplete", "onError", "input",
                         "output", "when", "script", "shell", "exec", "stub"});
}

// The statements of a process or workflow between `label:` and the next section.
inline Nodes Section(const Node& body, std::string_view label) {
  Nodes statements;
  std::string_view current;
  for (const Node* statement : body.children) {
    if (statement->kind == Node::Kind::kLabel) {
      if (IsSection(statement->text)) current = statement->text;
    } else if (current == label) {
      statements.push_back(statement);
    }
  }
  return statements;
}

// Whether it is `*list`, which stands for any number of items.
inline bool IsSpread(const Node* node) {
  return node->Is(Node::Kind::kOperator, "*") && node->children.size() == 1;
}

// The node as written, on one short line.
std::string TextOf(const Node& node);

// Calls `visit` for the node and all below it.
template <typename Visit>
void ForEachNode(const Node& node, const Visit& visit) {
  visit(node);
  for (const Node* child : node.children) ForEachNode(*child, visit);
}

// The block of `name { ... }`, or null.
inline const Node* BlockOf(const Node& node) {
  const bool has_block = node.kind == Node::Kind::kCall && node.children.size() == 1 &&
                         node.child(0).kind == Node::Kind::kClosure;
  return has_block ? &node.child(0).child(1) : nullptr;
}

// The name that a parameter, or an input under `take:`, declares.
inline const std::string& DeclaredName(const Node& node) {
  return node.kind == Node::Kind::kDeclare ? node.child(0).text : node.text;
}

// "a.b.c" for a.b.c; empty for anything but a name and its properties.
inline std::string DottedName(const Node& node) {
  if (node.kind == Node::Kind::kName) return node.text;
  if (node.kind != Node::Kind::kProperty) return "";
  const std::string object = DottedName(node.child(0));
  return object.empty() ? "" : object + "." + node.text;
}

}  // namespace wfsearch::nextflow
