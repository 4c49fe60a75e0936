// Which variables a script changes, as far as its text tells.

#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {
namespace {

using Kind = Node::Kind;

// The variable that an expression is a part of, or null.
const Node* VariableOf(const Node* node) {
  while (node->kind == Kind::kProperty || node->Is(Kind::kOperator, "[]")) node = node->children[0];
  return node->kind == Kind::kName ? node : nullptr;
}

// Calls `visit(variable, in_place)` for each place in `code` that changes a variable.
template <typename Visit>
void ForEachChange(const Node& code, const Visit& visit) {
  ForEachNode(code, [&](const Node& node) {
    const bool assigns = node.kind == Kind::kAssign || node.kind == Kind::kDeclare ||
                         node.Is(Kind::kOperator, "++") || node.Is(Kind::kOperator, "--");
    if (!assigns && !node.Is(Kind::kOperator, "<<") &&
        !(node.kind == Kind::kMethod && node.text != "set" && ChangesItsObject(node.text)))
      return;
    const Node& changed = node.child(0);
    for (const Node* target : changed.kind == Kind::kList ? changed.children : Nodes{&changed}) {
      if (const Node* variable = VariableOf(target))
        visit(variable->text, !assigns || variable != target);
    }
  });
}

}  // namespace

void Project::NoteChanges(Module& module) {
  std::set<std::string> declared;
  for (const Node* statement : module.script.top->children) {
    if (statement->kind == Kind::kDeclare) declared.insert(statement->child(0).text);
  }
  ForEachChange(*module.script.top,
                [&](const std::string& name, bool) { ++module.times_changed[name]; });
  const auto note_bound = [&](const Node& node) {
    if (node.Is(Kind::kMethod, "bind")) module.bound.insert(node.child(0).text);
  };
  ForEachNode(*module.script.top, note_bound);
  for (const Definition& definition : module.script.definitions) {
    if (definition.kind == Definition::Kind::kProcess) continue;
    ForEachNode(*definition.body, note_bound);
    ForEachChange(*definition.body, [&](const std::string& name, bool in_place) {
      ++module.times_changed[name];
      // A workflow that assigns to any other variable of the script gets one of its own.
      if (in_place || definition.kind == Definition::Kind::kFunction || declared.contains(name))
        module.changed_by_others.insert(name);
    });
  }
}

// By its own statements, or by handing it to a function that changes something in place.
bool Project::MayChangeInput(const Target& workflow, size_t position) {
  return changes_input_.Get({workflow.definition, position}, [&](bool& changes) {
    const Node& body = *workflow.definition->body;
    const std::string& name = DeclaredName(*Section(body, "take")[position]);
    const auto note = [&](const Node& code, const std::string& wanted) {
      ForEachChange(code, [&](const std::string& variable, bool in_place) {
        changes |= in_place && variable == wanted;
      });
    };
    note(body, name);
    ForEachNode(body, [&](const Node& call) {
      for (size_t i = 0; call.kind == Kind::kCall && i < call.children.size(); ++i) {
        if (!call.child(i).Is(Kind::kName, name)) continue;
        for (const Target& target : Resolve(*workflow.module, call.text)) {
          if (target.definition == nullptr) continue;
          const Node* parameters = target.definition->parameters;
          const Nodes inputs = parameters != nullptr ? parameters->children
                                                     : Section(*target.definition->body, "take");
          if (i < inputs.size()) note(*target.definition->body, DeclaredName(*inputs[i]));
        }
      }
    });
  });
}

}  // namespace wfsearch::nextflow
