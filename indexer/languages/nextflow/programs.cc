#include "indexer/languages/nextflow/programs.h"

#include <re2/re2.h>

#include <map>
#include <set>
#include <string>

#include "indexer/languages/shell/programs.h"

namespace wfsearch::nextflow {
namespace {

using Kind = Node::Kind;

// Variables often hold a program or a piece of a pipe, chosen by a condition. So each script is
// written out a few times: with the first value of every choice, with the second, and so on.
class ScriptWriter {
 public:
  explicit ScriptWriter(const Nodes& statements) {
    for (const Node* statement : statements) {
      ForEachNode(*statement, [&](const Node& node) {
        const bool sets = node.kind == Kind::kDeclare || node.Is(Kind::kAssign, "=");
        if (sets && node.children.size() == 2 && node.child(0).kind == Kind::kName)
          values_[node.child(0).text].push_back(&node.child(1));
      });
    }
  }

  std::set<std::string> Variants(const Node& script) {
    constexpr size_t kVariants = 3;
    std::set<std::string> texts;
    for (size_t variant = 0; variant < kVariants; ++variant) {
      std::string text;
      Write(script, variant, 0, text);
      texts.insert(std::move(text));
    }
    return texts;
  }

 private:
  static constexpr size_t kDeepestVariable = 4;

  void Write(const Node& node, size_t variant, size_t depth, std::string& out) {
    if (depth > 0) {
      if (room_ <= node.text.size()) return void(out += shell::kComputed);
      room_ -= node.text.size() + 1;
    }
    const auto values = node.kind == Kind::kName ? values_.find(node.text) : values_.end();
    if (node.kind == Kind::kString || node.kind == Kind::kPiece) {
      out += node.text;
    } else if (node.kind == Kind::kTemplate || node.Is(Kind::kOperator, "+")) {
      for (const Node* part : node.children) Write(*part, variant, depth, out);
    } else if (node.kind == Kind::kTernary) {
      Write(node.child(variant == 0 ? 1 : 2), variant - (variant > 0 ? 1 : 0), depth, out);
    } else if (node.Is(Kind::kOperator, "?:")) {
      Write(*node.children.back(), variant, depth, out);
    } else if (node.kind == Kind::kMethod && IsOneOf(node.text, {"stripIndent", "trim"})) {
      Write(node.child(0), variant, depth, out);
    } else if (values != values_.end() && depth < kDeepestVariable) {
      Write(*values->second[variant % values->second.size()], variant, depth + 1, out);
    } else {
      out += shell::kComputed;
    }
  }

  std::map<std::string_view, Nodes> values_;
  size_t room_ = 65536;  // For the text of variables, which can double at each level.
};

// The expressions that the statements may end in, or return. `is_last` if no others follow.
void AddResults(const Nodes& statements, bool is_last, Nodes& results) {
  for (size_t i = 0; i < statements.size(); ++i) {
    const Node& node = *statements[i];
    const bool ends =
        is_last && (i + 1 == statements.size() || statements[i + 1]->Is(Kind::kJump, "break"));
    if (node.kind == Kind::kIf || node.kind == Kind::kSwitch) {
      for (const Node* arm : node.children) {
        if (arm->kind == Kind::kBlock) AddResults(arm->children, ends, results);
      }
    } else if (node.kind == Kind::kJump) {
      results.insert(results.end(), node.children.begin(), node.children.end());
    } else if (ends) {
      results.push_back(&node);
    }
  }
}

// Without a label, the script is the last statement before any stub.
Nodes ScriptSection(const Node& body) {
  for (const std::string_view label : {"script", "shell"}) {
    if (Nodes section = Section(body, label); !section.empty()) return section;
  }
  Nodes last;
  for (const Node* statement : body.children) {
    if (statement->Is(Kind::kLabel, "exec")) return {};
    if (statement->Is(Kind::kLabel, "stub")) break;
    last = {statement};
  }
  return last;
}

}  // namespace

std::vector<Keyword> ProgramsOf(const Node& body) {
  const Nodes statements = ScriptSection(body);
  Nodes results;
  AddResults(statements, true, results);
  static const RE2 kShellInsert(R"(!\{[^{}]*\})");
  const bool is_shell_section = !Section(body, "shell").empty();
  ScriptWriter writer(statements);
  std::set<std::string> scripts;
  for (const Node* result : results) {
    // A template is run as a script of that name would be.
    const bool is_template = result->Is(Kind::kCall, "template") && !result->children.empty();
    for (std::string text : writer.Variants(is_template ? result->child(0) : *result)) {
      if (is_shell_section) RE2::GlobalReplace(&text, kShellInsert, std::string(shell::kComputed));
      scripts.insert(std::move(text));
    }
  }
  std::vector<Keyword> programs;
  for (const std::string& program : shell::ProgramsInAny(scripts))
    programs.push_back({Field::kTool, program});
  if (scripts.size() == 1) return programs;
  for (const std::string& script : scripts) {
    // Such as a call of `error`.
    if (script == shell::kComputed) continue;
    const std::set<std::string> own = shell::ProgramsIn(script);
    for (Keyword& program : programs) {
      if (!own.contains(program.text)) program.field = Field::kOptionalTool;
    }
  }
  return programs;
}

}  // namespace wfsearch::nextflow
