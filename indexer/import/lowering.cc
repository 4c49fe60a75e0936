#include "indexer/import/lowering.h"

#include <algorithm>
#include <optional>
#include <set>

#include "common/base/graph.h"
#include "common/base/limits.h"
#include "common/grammar/builder.h"
#include "common/grammar/validate.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
#include "indexer/import/branches.h"

namespace wfsearch::flow {
namespace {

constexpr double kRecursionWeight = 0.5;

template <typename Visit>
void ForEachStep(const std::vector<Node>& nodes, const Visit& visit) {
  for (const Node& node : nodes) {
    if (node.kind == Node::Kind::kStep) visit(node.step);
    ForEachStep(node.children, visit);
  }
}

// One line of text, without entities.
std::string Tidy(std::string_view text) {
  std::string tidy;
  for (const char c : DecodeEntities(text)) {
    const bool space = c == ' ' || c == '\n' || c == '\t' || c == '\r';
    if (!space) {
      tidy += c;
    } else if (!tidy.empty() && tidy.back() != ' ') {
      tidy += ' ';
    }
  }
  return std::string(Trim(tidy));
}

// The units of all files that stand, and how they call each other.
class Program {
 public:
  struct Entry {
    const Unit* unit;
    const std::string* path;
    Branches branches;
  };

  explicit Program(Files& files) {
    for (auto& [path, file] : files) {
      if (!file.status.ok()) continue;
      for (const Unit& unit : file.units) {
        if (!numbers_.try_emplace(unit.id, entries_.size()).second) {
          file.warnings.push_back(fmt::format("{}:{}: '{}' is defined twice; the first is used",
                                              path, unit.line, unit.id));
          continue;
        }
        entries_.push_back({&unit, &path, AnalyzeBranches(unit.body, file.language)});
        if (entries_.back().branches.simplified) {
          file.warnings.push_back(fmt::format(
              "{}:{}: '{}' has too many linked conditions, so some are treated as independent",
              path, unit.line, unit.id));
        }
      }
    }
    std::vector<Graph::Edge> calls;
    for (uint32_t number = 0; number < entries_.size(); ++number) {
      ForEachStep(entries_[number].unit->body, [&](const Step& step) {
        if (const std::optional<uint32_t> callee = Find(step.unit))
          calls.emplace_back(number, *callee);
      });
    }
    cycles_ = FindComponents(Graph(entries_.size(), calls));
  }

  const std::vector<Entry>& entries() const { return entries_; }
  bool InOneCycle(uint32_t a, uint32_t b) const {
    return cycles_.component_of[a] == cycles_.component_of[b];
  }
  std::optional<uint32_t> Find(const std::string& id) const {
    const auto found = numbers_.find(id);
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  std::vector<Entry> entries_;
  std::map<std::string, uint32_t> numbers_;
  Components cycles_;
};

// Ids of the modules that stand for tools known by name only, by file and name.
class NamedTools {
 public:
  struct Tool {
    std::string id;
    uint32_t line;
  };
  explicit NamedTools(const Program& program) : program_(program) {}

  const std::string& IdOf(const std::string& path, const Step& step) {
    const auto [place, added] = tools_.try_emplace({path, step.tool});
    if (added) {
      const std::string base = path + "#" + Printable(Shorten(step.tool, limits::kNameBytes));
      std::string id = base;
      for (int n = 2; program_.Find(id) || !ids_.insert(id).second; ++n)
        id = fmt::format("{}~{}", base, n);
      place->second = {id, step.line};
    }
    return place->second.id;
  }
  const std::map<std::pair<std::string, std::string>, Tool>& tools() const { return tools_; }

 private:
  const Program& program_;
  std::map<std::pair<std::string, std::string>, Tool> tools_;
  std::set<std::string> ids_;
};

class UnitLowering {
 public:
  UnitLowering(const Program& program, NamedTools& tools, const std::string& prefix, uint32_t root)
      : program_(program), tools_(tools), prefix_(prefix), root_(root) {}

  Grammar Run() {
    const Program::Entry& entry = program_.entries()[root_];
    Grammar& grammar = builder_.grammar();
    grammar.id = prefix_ + entry.unit->id;
    grammar.title = Tidy(entry.unit->title);
    grammar.file = *entry.path;
    grammar.is_module = entry.unit->is_module;
    VariableOf(root_);
    while (!open_.empty()) {
      const uint32_t number = open_.back();
      open_.pop_back();
      AddUnit(number);
    }
    std::ranges::stable_sort(grammar.rules, {}, &Rule::head);
    return std::move(grammar);
  }

 private:
  // Names are made fit for `.bag` notation, and distinct.
  Symbol NewVariable(std::string_view wish, const Program::Entry& entry, uint32_t line,
                     std::string step = "") {
    std::string name;
    for (const char c : Shorten(wish, 60)) {
      const bool plain = c < 0 || std::isalnum(c) != 0;
      if (plain || (!name.empty() && name.back() != '_')) name += plain ? c : '_';
    }
    if (name.empty()) name = "step";
    if (const int times = ++times_named_[name]; times > 1) name += fmt::format(".{}", times);
    const Symbol symbol = builder_.VariableNamed(name, line);
    Variable& variable = builder_.grammar().variables.back();
    variable.step = std::move(step);
    if (*entry.path != builder_.grammar().file) variable.file = *entry.path;
    return symbol;
  }

  Symbol VariableOf(uint32_t number) {
    if (const auto found = units_.find(number); found != units_.end()) return found->second;
    const Program::Entry& entry = program_.entries()[number];
    const std::string& title = entry.unit->title;
    open_.push_back(number);
    return units_
        .emplace(number,
                 NewVariable(title.empty() ? entry.unit->id : Tidy(title), entry, entry.unit->line))
        .first->second;
  }

  void AddKeyword(Field field, std::string_view text, std::vector<Symbol>& body) {
    if (const std::string tidy = Tidy(text); !tidy.empty())
      body.push_back(builder_.KeywordOf(field, tidy));
  }

  Symbol AddStep(const Step& step, const Program::Entry& entry) {
    const std::string label = Tidy(step.label.empty() ? step.tool : step.label);
    const Symbol symbol = NewVariable(label, entry, step.line, label.empty() ? "step" : label);
    Rule rule{.head = symbol.index(), .probability = 1};
    if (step.label != step.tool) AddKeyword(Field::kLabel, step.label, rule.body);
    for (const Keyword& keyword : step.keywords) AddKeyword(keyword.field, keyword.text, rule.body);
    if (const std::optional<uint32_t> callee = program_.Find(step.unit);
        callee && program_.InOneCycle(*callee, root_)) {
      rule.body.push_back(VariableOf(*callee));
      rule.weight = kRecursionWeight;
    } else if (callee) {
      rule.body.push_back(builder_.ReuseOf(prefix_ + step.unit));
    } else if (!Tidy(step.tool).empty()) {
      rule.body.push_back(builder_.ReuseOf(prefix_ + tools_.IdOf(*entry.path, step)));
    }
    builder_.grammar().rules.push_back(std::move(rule));
    return symbol;
  }

  void AddUnit(uint32_t number) {
    const Program::Entry& entry = program_.entries()[number];
    std::vector<Symbol> choices;
    choices.reserve(entry.branches.choices.size());
    for (const Branches::Choice& choice : entry.branches.choices) {
      choices.push_back(NewVariable(choice.is_loop ? "loop" : "choice", entry, choice.line));
    }
    std::map<const Step*, Symbol> steps;
    const auto add_rule = [&](Rule rule, const std::vector<Branches::Item>& items) {
      for (const Branches::Item& item : items) {
        if (item.step != nullptr && !steps.contains(item.step))
          steps.emplace(item.step, AddStep(*item.step, entry));
        rule.body.push_back(item.step != nullptr ? steps.at(item.step) : choices[item.choice]);
      }
      builder_.grammar().rules.push_back(std::move(rule));
    };

    Rule top{.head = units_.at(number).index(), .probability = 1};
    for (const Keyword& keyword : entry.unit->keywords)
      AddKeyword(keyword.field, keyword.text, top.body);
    if (!entry.unit->is_module) AddKeyword(Field::kPath, prefix_ + *entry.path, top.body);
    add_rule(std::move(top), entry.branches.items);
    for (size_t i = 0; i < choices.size(); ++i) {
      for (const Branches::Arm& arm : entry.branches.choices[i].arms) {
        add_rule({.head = choices[i].index(),
                  .probability = arm.probability,
                  .weight = arm.weight,
                  .condition = arm.condition},
                 arm.items);
      }
    }
  }

  const Program& program_;
  NamedTools& tools_;
  const std::string& prefix_;
  uint32_t root_;
  GrammarBuilder builder_;
  std::map<uint32_t, Symbol> units_;
  std::vector<uint32_t> open_;
  std::map<std::string, int> times_named_;
};

Grammar ToolGrammar(std::string id, const std::string& path, const std::string& name,
                    uint32_t line) {
  return {.id = std::move(id),
          .title = Tidy(name),
          .file = path,
          .is_module = true,
          .variables = {{.name = "tool", .line = line}},
          .keywords = {{Field::kTool, Tidy(name)}},
          .rules = {{.body = {Symbol(Symbol::kKeyword, 0)}, .probability = 1}}};
}

// False if it refuses a file.
bool LowerAll(Files& files, const std::string& prefix,
              std::map<std::string, std::vector<Grammar>>& grammars) {
  const Program program(files);
  NamedTools tools(program);
  std::map<std::string, size_t> sizes;
  bool all_stand = true;
  const auto add = [&](Grammar grammar) {
    File& file = files.at(grammar.file);
    grammar.labels["language"] = file.language;
    file.status = Normalize(grammar, file.warnings);
    if ((sizes[grammar.file] += grammar.Size()) > limits::kGrammarSize) {
      file.status = Invalid("{}:1: more rules and symbols than the limit of {}", grammar.file,
                            limits::kGrammarSize);
    }
    all_stand &= file.status.ok();
    grammars[grammar.file].push_back(std::move(grammar));
  };
  for (uint32_t number = 0; number < program.entries().size(); ++number) {
    if (files.at(*program.entries()[number].path).status.ok())
      add(UnitLowering(program, tools, prefix, number).Run());
  }
  for (const auto& [place, tool] : tools.tools()) {
    if (files.at(place.first).status.ok())
      add(ToolGrammar(prefix + tool.id, place.first, place.second, tool.line));
  }
  return all_stand;
}

}  // namespace

std::map<std::string, std::vector<Grammar>> Lower(Files& files, const std::string& prefix) {
  // What calls into a refused file must be lowered again, without it.
  std::map<std::string, std::vector<Grammar>> grammars;
  while (!LowerAll(files, prefix, grammars)) grammars.clear();
  for (auto& [path, file] : files) {
    std::set<std::string> seen;
    std::erase_if(file.warnings,
                  [&](const std::string& warning) { return !seen.insert(warning).second; });
  }
  return grammars;
}

}  // namespace wfsearch::flow
