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

struct Result {
  const Node* script;
  Way way;
  bool is_decided = true;  // By those tests alone.
};

bool TestsOnlyParams(const Node& test) {
  bool has_params = false;
  bool has_other = false;
  ForEachNode(test, [&](const Node& node) {
    has_params |= node.Is(Kind::kName, "params");
    has_other |=
        node.kind == Kind::kCall ||
        (node.kind == Kind::kName && !IsOneOf(node.text, {"params", "true", "false", "null"}));
  });
  return has_params && !has_other;
}

// The expressions that the statements may end in, or return. `is_last` if no others follow.
void AddResults(const Nodes& statements, bool is_last, const Result& around,
                std::vector<Result>& results) {
  for (size_t i = 0; i < statements.size(); ++i) {
    const Node& node = *statements[i];
    const bool ends =
        is_last && (i + 1 == statements.size() || statements[i + 1]->Is(Kind::kJump, "break"));
    if (node.kind == Kind::kIf || node.kind == Kind::kSwitch) {
      Result rest = around;
      for (const Node* part : node.children) {
        if (part->kind == Kind::kBlock) {
          AddResults(part->children, ends, rest, results);
          if (rest.way.size() > around.way.size()) rest.way.back().second = false;
        } else if (node.kind == Kind::kIf && TestsOnlyParams(*part) && rest.way.size() < 32) {
          rest.way.emplace_back(part, true);
        } else {
          rest.is_decided = false;
        }
      }
    } else if (node.kind == Kind::kJump) {
      // What follows an early return would need its tests too.
      for (const Node* value : node.children)
        results.push_back({value, around.way, ends && around.is_decided});
    } else if (ends) {
      results.push_back({&node, around.way, around.is_decided});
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

std::vector<Program> ProgramsOf(const Node& body) {
  const Nodes statements = ScriptSection(body);
  std::vector<Result> results;
  AddResults(statements, true, {}, results);
  static const RE2 kShellInsert(R"(!\{[^{}]*\})");
  const bool is_shell_section = !Section(body, "shell").empty();
  ScriptWriter writer(statements);
  std::set<std::string> scripts;
  std::vector<std::set<std::string>> variants;  // By result.
  for (const Result& result : results) {
    // A template is run as a script of that name would be.
    const Node& script = *result.script;
    const bool is_template = script.Is(Kind::kCall, "template") && !script.children.empty();
    variants.emplace_back();
    for (std::string text : writer.Variants(is_template ? script.child(0) : script)) {
      if (is_shell_section) RE2::GlobalReplace(&text, kShellInsert, std::string(shell::kComputed));
      // Such as a call of `error`.
      if (text != shell::kComputed) variants.back().insert(*scripts.insert(text).first);
    }
  }
  std::vector<Program> programs;
  for (const std::string& name : shell::ProgramsInAny(scripts))
    programs.push_back({{Field::kTool, name}});
  if (scripts.size() == 1) return programs;
  std::vector<bool> is_decided(programs.size(), std::ranges::all_of(results, &Result::is_decided));
  for (size_t i = 0; i < results.size(); ++i) {
    std::map<std::string, size_t> counts;
    for (const std::string& script : variants[i]) {
      for (const std::string& name : shell::ProgramsIn(script)) ++counts[name];
    }
    for (size_t p = 0; p < programs.size(); ++p) {
      const size_t count = counts[programs[p].name.text];
      if (count < variants[i].size()) programs[p].name.field = Field::kOptionalTool;
      if (count > 0) programs[p].ways.push_back(results[i].way);
      if (count > 0 && (count < variants[i].size() || results[i].way.empty()))
        is_decided[p] = false;
    }
  }
  for (size_t p = 0; p < programs.size(); ++p) {
    if (!is_decided[p] || programs[p].name.field == Field::kTool) programs[p].ways.clear();
  }
  return programs;
}

}  // namespace wfsearch::nextflow
