// Grammars like those of imported workflows, from a few words.

#pragma once

#include <string>
#include <vector>

#include "common/grammar/builder.h"

namespace wfsearch {

struct Sketch {
  std::string id;
  std::string title;
  About about;
  std::vector<std::string> tools;     // These run as shipped.
  std::vector<std::string> optional;  // Each takes the setting with_NAME.
  std::vector<std::string> either;    // The setting `pick` chooses one; by default the first.
  std::vector<std::string> reuses;
  Labels labels;
};

inline Grammar GrammarOf(const Sketch& sketch) {
  GrammarBuilder builder;
  Grammar& grammar = builder.grammar();
  Rule top{.head = builder.VariableNamed("S").index(),
           .body = {builder.KeywordOf(Field::kTitle, sketch.title)},
           .probability = 1};
  std::vector<Rule> arms;
  const auto arm = [&](const std::string& setting, const std::string& value,
                       const std::string& tool, size_t count, bool is_usual) {
    const Symbol choice = builder.VariableNamed(setting);
    if (is_usual) top.body.push_back(choice);
    Rule& rule = arms.emplace_back(Rule{.head = choice.index(),
                                        .probability = 1.0 / static_cast<double>(count),
                                        .weight = is_usual ? 1 : 0.5,
                                        .condition = setting + " == " + value});
    if (!tool.empty()) rule.body = {builder.KeywordOf(Field::kTool, tool)};
    if (!is_usual) rule.settings = {{Setting::Kind::kValue, setting, value}};
  };
  for (const std::string& tool : sketch.tools)
    top.body.push_back(builder.KeywordOf(Field::kTool, tool));
  for (const std::string& tool : sketch.optional) {
    arm("with_" + tool, "false", "", 2, true);
    arm("with_" + tool, "true", tool, 2, false);
  }
  for (const std::string& tool : sketch.either)
    arm("pick", tool, tool, sketch.either.size(), tool == sketch.either[0]);
  for (const std::string& id : sketch.reuses) top.body.push_back(builder.ReuseOf(id));
  grammar.rules = {top};
  grammar.rules.insert(grammar.rules.end(), arms.begin(), arms.end());
  grammar.id = sketch.id;
  grammar.title = sketch.title;
  grammar.about = sketch.about;
  grammar.labels = sketch.labels;
  return std::move(grammar);
}

}  // namespace wfsearch
