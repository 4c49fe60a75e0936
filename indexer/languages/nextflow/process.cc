#include "indexer/languages/nextflow/process.h"

#include <optional>

#include "common/base/bytes.h"
#include "indexer/languages/nextflow/programs.h"

namespace wfsearch::nextflow {

Nodes WhenSection(const Node& body) {
  Nodes statements = Section(body, "when");
  const bool ends_in_script = statements.size() > 1 && statements.back() == body.children.back();
  if (ends_in_script) statements.resize(1);
  return statements;
}

std::vector<std::string> LabelsOf(const Node& body) {
  std::vector<std::string> labels;
  for (const Node* directive : Section(body, "")) {
    ForEachNode(*directive, [&](const Node& node) {
      if (node.Is(Node::Kind::kCall, "label") && !node.children.empty())
        labels.push_back(node.child(0).text);
    });
  }
  return labels;
}

namespace {

std::optional<std::string> WhatCallersRead(const std::string& path, std::string_view text) {
  Script script;
  if (!Parse(path, text, script).ok() || script.is_dsl1 ||
      std::ranges::any_of(script.top->children,
                          [](const Node* node) { return node->kind != Node::Kind::kProcess; }))
    return std::nullopt;
  ByteWriter out;
  for (const Definition& definition : script.definitions) {
    if (definition.kind != Definition::Kind::kProcess) return std::nullopt;
    const Node& body = *definition.body;
    // The branches of its script become theirs.
    const ScriptTests tests = TestsOf(body);
    if (!tests.inputs.empty() || !tests.pasted.empty()) return std::nullopt;
    for (const Program& program : ProgramsOf(body)) {
      if (!program.ways.empty()) return std::nullopt;
    }
    out.Text(definition.name);
    out.Number(LabelsOf(body).size());
    for (const std::string& label : LabelsOf(body)) out.Text(label);
    for (const Nodes& section :
         {Section(body, "input"), Section(body, "output"), WhenSection(body)}) {
      out.Number(section.size());
      for (const Node* statement : section) {
        out.Text(statement->source);
        ForEachNode(*statement, [&](const Node& node) { out.Text(node.text); });
      }
    }
  }
  return out.Take();
}

}  // namespace

bool CallersReadAlike(const std::string& path, std::string_view before, std::string_view after) {
  const std::optional<std::string> read = WhatCallersRead(path, before);
  return read && read == WhatCallersRead(path, after);
}

}  // namespace wfsearch::nextflow
