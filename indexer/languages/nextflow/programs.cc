#include "indexer/languages/nextflow/programs.h"

#include <re2/re2.h>

#include <map>
#include <set>
#include <string>

#include "indexer/languages/shell/branches.h"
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

// Its inputs that are one `val`, and that the script leaves as they are. Each with its place.
using Inputs = std::map<std::string_view, size_t>;

Inputs PlainInputs(const Node& body, const Nodes& statements) {
  Inputs plain;
  const Nodes inputs = Section(body, "input");
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (inputs[i]->Is(Kind::kCall, "val") && inputs[i]->children.size() == 1 &&
        inputs[i]->child(0).kind == Kind::kName)
      plain.emplace(inputs[i]->child(0).text, i);
  }
  for (const Node* statement : plain.empty() ? Nodes() : statements) {
    ForEachNode(*statement, [&](const Node& node) {
      if ((node.kind == Kind::kDeclare || node.kind == Kind::kAssign) && !node.children.empty())
        ForEachNode(node.child(0), [&](const Node& name) { plain.erase(name.text); });
    });
  }
  return plain;
}

bool IsOfSettings(const Node& test, const Inputs& inputs) {
  bool has_setting = false;
  bool has_other = false;
  ForEachNode(test, [&](const Node& node) {
    const bool is_name = node.kind == Kind::kName;
    const bool is_setting = is_name && (node.text == "params" || inputs.contains(node.text));
    has_setting |= is_setting;
    has_other |= node.kind == Kind::kCall ||
                 (is_name && !is_setting && !IsOneOf(node.text, {"true", "false", "null"}));
  });
  return has_setting && !has_other;
}

// The expressions that the statements may end in, or return. `is_last` if no others follow.
void AddResults(const Nodes& statements, bool is_last, const Result& around, const Inputs& inputs,
                std::vector<Result>& results) {
  for (size_t i = 0; i < statements.size(); ++i) {
    const Node& node = *statements[i];
    const bool ends =
        is_last && (i + 1 == statements.size() || statements[i + 1]->Is(Kind::kJump, "break"));
    if (node.kind == Kind::kIf || node.kind == Kind::kSwitch) {
      Result rest = around;
      for (const Node* part : node.children) {
        if (part->kind == Kind::kBlock) {
          AddResults(part->children, ends, rest, inputs, results);
          if (rest.way.size() > around.way.size()) rest.way.back().second = false;
        } else if (node.kind == Kind::kIf && IsOfSettings(*part, inputs) && rest.way.size() < 32) {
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

ScriptTests TestsOf(const Node& body) {
  const Nodes statements = ScriptSection(body);
  const Inputs inputs = PlainInputs(body, statements);
  std::vector<Result> results;
  AddResults(statements, true, {}, inputs, results);
  ScriptTests tests;
  Nodes tested;
  for (const Result& result : results) {
    for (const auto& [test, outcome] : result.way) tested.push_back(test);
  }
  if (results.size() == 1 && results[0].script->kind == Kind::kTemplate) {
    static const RE2 kInTest(R"((?:^|[\s;])(?:if|elif|case)\s[^;]*$)");
    ScriptWriter writer(statements);
    for (const Node* part : results[0].script->children) {
      const std::string_view line =
          std::string_view(tests.script).substr(tests.script.rfind('\n') + 1);
      if (line.size() < 1000 && IsOfSettings(*part, inputs) && RE2::PartialMatch(line, kInTest)) {
        tests.script += shell::Pasted(tests.pasted.size());
        tests.pasted.push_back(part);
        tested.push_back(part);
      } else {
        tests.script += *writer.Variants(*part).begin();
      }
    }
    if (tests.pasted.empty() || writer.Variants(*results[0].script).size() > 1) return {};
  }
  for (const Node* test : tested) {
    ForEachNode(*test, [&](const Node& node) {
      const auto input = node.kind == Kind::kName ? inputs.find(node.text) : inputs.end();
      if (input != inputs.end()) tests.inputs.emplace(input->second, node.text);
    });
  }
  return tests;
}

std::vector<Program> ProgramsOf(const Node& body) {
  const Nodes statements = ScriptSection(body);
  std::vector<Result> results;
  AddResults(statements, true, {}, PlainInputs(body, statements), results);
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
