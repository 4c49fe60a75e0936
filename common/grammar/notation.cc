#include "common/grammar/notation.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

std::string Quoted(std::string_view text, char quote) {
  std::string quoted(1, quote);
  for (const char c : text) {
    if (c == quote || c == '\\') quoted += '\\';
    quoted += c;
  }
  return Printable(quoted) + quote;
}

std::string Id(const std::string& id) {
  return id.find_first_of(" #|[]'\"@") == std::string::npos && id.find("->") == std::string::npos
             ? id
             : Quoted(id, '"');
}

std::string Described(const Setting& setting) {
  switch (setting.kind) {
    case Setting::Kind::kValue:
      return fmt::format("set {} to {}", setting.name, setting.value);
    case Setting::Kind::kCondition:
      return fmt::format("set {} so that {}", setting.name, setting.value);
    case Setting::Kind::kAdd:
      return fmt::format("add {} to {}", setting.value, setting.name);
    case Setting::Kind::kRemove:
      return fmt::format("remove {} from {}", setting.value, setting.name);
    case Setting::Kind::kChange:
      return fmt::format("change {}", setting.name);
    case Setting::Kind::kScope:
      return fmt::format("settings of {}", setting.name);
  }
  return "";
}

std::string Comment(const Grammar& grammar, const Rule& rule) {
  const Variable& head = grammar.variables[rule.head];
  std::string comment;
  if (!head.step.empty()) {
    comment += fmt::format(" step {} ({}:{})", head.step,
                           head.file.empty() ? grammar.file : head.file, head.line);
  }
  if (!rule.condition.empty()) comment += " when " + rule.condition;
  for (const Setting& setting : rule.settings) comment += " (" + Described(setting) + ")";
  if (rule.Weight() != rule.probability) comment += fmt::format(" (weight {:g})", rule.weight);
  return comment.empty() ? "" : "  #" + Printable(comment);
}

std::string Comments(const About& about) {
  constexpr std::array kRoles = {"", "# role: entry\n", "# role: part\n", "# role: fixture\n"};
  std::string text = kRoles[static_cast<size_t>(about.role)];
  if (!about.summary.empty()) text += "# summary: " + Printable(about.summary) + "\n";
  for (const auto& [key, value] : about.facets)
    text += "# " + Printable(key) + ": " + Printable(value) + "\n";
  return text;
}

}  // namespace

std::string ToBagNotation(const Grammar& grammar) {
  std::string text = "%grammar " + Id(grammar.id) + "\n";
  if (!grammar.title.empty()) text += "%title " + Printable(grammar.title) + "\n";
  if (!grammar.rules.empty() && grammar.rules.front().head != grammar.start) {
    text += "%start " + Printable(grammar.variables[grammar.start].name) + "\n";
  }
  text += Comments(grammar.about);
  for (const uint32_t call : grammar.calls) text += "# calls @" + Id(grammar.reuses[call]) + "\n";
  std::vector<bool> weighted(grammar.variables.size());
  for (const Rule& rule : grammar.rules) {
    if (rule.probability != 0 && rule.probability != 1) weighted[rule.head] = true;
  }
  for (const Rule& rule : grammar.rules) {
    text += Printable(grammar.variables[rule.head].name) + " ->";
    for (const Symbol symbol : rule.body) {
      text += ' ';
      switch (symbol.kind()) {
        case Symbol::kVariable:
          text += Printable(grammar.variables[symbol.index()].name);
          break;
        case Symbol::kKeyword:
          text += Quoted(grammar.keywords[symbol.index()].text, '\'');
          break;
        case Symbol::kReuse:
          text += '@' + Id(grammar.reuses[symbol.index()]);
          break;
      }
    }
    if (weighted[rule.head]) text += fmt::format(" [{:.14g}]", rule.probability);
    text += Comment(grammar, rule) + "\n";
  }
  return text;
}

}  // namespace wfsearch
