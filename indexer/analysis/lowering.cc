#include "indexer/analysis/lowering.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <optional>
#include <set>

#include "common/base/limits.h"
#include "common/grammar/builder.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
#include "indexer/analysis/parameters.h"

namespace wfsearch::analysis {
namespace {

constexpr double kRecursionWeight = 0.5;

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

class Lowering {
 public:
  Lowering(const CallGraph& graph, const NamedTools& tools, const std::string& prefix,
           uint32_t root, const std::function<const Plan&(uint32_t)>& plan_of)
      : graph_(graph), tools_(tools), prefix_(prefix), root_(root), plan_of_(plan_of) {}

  Grammar Run() {
    const flow::Unit& unit = *graph_[root_].unit;
    Grammar& grammar = builder_.grammar();
    grammar.id = prefix_ + unit.id;
    grammar.title = Tidy(unit.title);
    grammar.file = *graph_[root_].path;
    grammar.is_module = unit.is_module;
    grammar.about = unit.about;
    VariableOf(root_);
    while (!open_.empty()) {
      const uint32_t number = open_.back();
      open_.pop_back();
      AddUnit(number);
    }
    std::ranges::stable_sort(grammar.rules, {}, &Rule::head);
    ListCalls();
    return std::move(grammar);
  }

 private:
  // What is made of one plan. Only what a run can reach gets a variable.
  struct Symbols {
    const Plan& plan;
    std::vector<std::optional<Symbol>> steps;
    std::vector<std::optional<Symbol>> choices;
    std::vector<uint32_t> open;  // Choices that have no rules yet.
  };

  // Names are made fit for `.bag` notation, and distinct.
  Symbol NewVariable(std::string_view wish, const Place& place, std::string step = "") {
    std::string name;
    for (const char c : Shorten(wish, 60)) {
      const bool plain = !absl::ascii_isascii(c) || absl::ascii_isalnum(c);
      if (plain || (!name.empty() && name.back() != '_')) name += plain ? c : '_';
    }
    if (name.empty()) name = "step";
    if (const int times = ++times_named_[name]; times > 1) name += fmt::format(".{}", times);
    const Symbol symbol = builder_.VariableNamed(name, place.line);
    wfsearch::Variable& variable = builder_.grammar().variables.back();
    variable.step = std::move(step);
    if (place.path != nullptr && *place.path != builder_.grammar().file)
      variable.file = *place.path;
    return symbol;
  }

  Symbol VariableOf(uint32_t number) {
    if (const auto found = units_.find(number); found != units_.end()) return found->second;
    const flow::Unit& unit = *graph_[number].unit;
    open_.push_back(number);
    const Symbol symbol = NewVariable(unit.title.empty() ? unit.id : Tidy(unit.title),
                                      {graph_[number].path, unit.line});
    return units_.emplace(number, symbol).first->second;
  }

  void AddKeyword(Field field, std::string_view text, uint8_t depth, Rule& rule) {
    if (const std::string tidy = Tidy(text); !tidy.empty())
      rule.body.push_back(builder_.KeywordOf(field, tidy, depth));
  }

  void AddKeywordsOf(uint32_t number, uint8_t depth, Rule& rule) {
    const flow::Unit& unit = *graph_[number].unit;
    for (const Keyword& keyword : unit.keywords)
      AddKeyword(keyword.field, keyword.text, depth, rule);
    if (!unit.is_module) AddKeyword(Field::kPath, prefix_ + *graph_[number].path, depth, rule);
  }

  // The id of what a call runs, without the prefix; empty for nothing.
  std::string TargetOf(uint32_t unit, const Site& site) const {
    const flow::Call& call = site.statement->call;
    return site.callee != Site::kNone ? call.unit : tools_.IdOf(*graph_[unit].path, call);
  }

  Symbol AddStep(const Step& step) {
    const flow::Statement& statement = *step.site->statement;
    const flow::Call& call = statement.call;
    const std::string label = Tidy(call.label.empty() ? call.tool : call.label);
    // A branch of a command goes by the name of its module.
    const flow::Unit& unit = *graph_[step.unit].unit;
    const std::string unnamed = unit.is_module && !unit.title.empty() ? Tidy(unit.title) : "step";
    const Symbol symbol = NewVariable(label, {graph_[step.unit].PathOf(statement), statement.line},
                                      label.empty() ? unnamed : label);
    Rule rule{.head = symbol.index(), .probability = 1};
    if (call.label != call.tool) AddKeyword(Field::kLabel, call.label, step.depth, rule);
    for (const Keyword& keyword : call.keywords)
      AddKeyword(keyword.field, keyword.text, step.depth, rule);
    if (step.link == Step::Link::kRecurse) {
      rule.body.push_back(VariableOf(step.site->callee));
      rule.weight = kRecursionWeight;
    } else if (step.link == Step::Link::kSpecialise) {
      AddKeywordsOf(step.site->callee, step.depth + 1, rule);
    } else if (const std::string id = TargetOf(step.unit, *step.site); !id.empty()) {
      rule.body.push_back(builder_.ReuseOf(prefix_ + id));
    }
    if (!step.scope.empty()) rule.settings = {{Setting::Kind::kScope, step.scope}};
    builder_.grammar().rules.push_back(std::move(rule));
    return symbol;
  }

  void AddRule(Rule rule, const Diagram::Items& items, Symbols& symbols) {
    for (const auto& [is_step, index] : items) {
      std::optional<Symbol>& symbol = (is_step ? symbols.steps : symbols.choices)[index];
      if (!symbol && is_step) symbol = AddStep(symbols.plan.steps[index]);
      if (!symbol) {
        const Plan::Choice& choice = symbols.plan.choices[index];
        symbol = NewVariable(choice.is_loop ? "loop" : "choice", choice.place);
        symbols.open.push_back(index);
      }
      rule.body.push_back(*symbol);
    }
    builder_.grammar().rules.push_back(std::move(rule));
  }

  void AddUnit(uint32_t number) {
    const Plan& plan = plan_of_(number);
    Symbols symbols{plan};
    symbols.steps.resize(plan.steps.size());
    symbols.choices.resize(plan.choices.size());
    Rule top{.head = units_.at(number).index(), .probability = 1};
    AddKeywordsOf(number, 0, top);
    if (const flow::Unit& unit = *graph_[number].unit; number == root_ && !unit.is_module) {
      for (const flow::Input* input : DeclaredBy(unit)) {
        const std::string words = input->name + " " + input->description;
        AddKeyword(Field::kParameter, Shorten(words, limits::kSummaryBytes), 0, top);
      }
    }
    AddRule(std::move(top), plan.items, symbols);
    for (size_t next = 0; next < symbols.open.size(); ++next) {  // NOLINT: it grows.
      const uint32_t index = symbols.open[next];
      for (const Plan::Arm& arm : plan.choices[index].arms) {
        AddRule({.head = symbols.choices[index]->index(),
                 .probability = arm.probability,
                 .weight = arm.weight,
                 .condition = arm.condition,
                 .settings = arm.settings},
                arm.items, symbols);
      }
    }
  }

  // What it calls as written stays on record, whether that is reused, specialised or never reached.
  void ListCalls() {
    std::set<uint32_t> calls;
    for (const auto& [unit, symbol] : units_) {
      for (const Site& site : graph_[unit].sites) {
        if (site.statement->kind != flow::Statement::Kind::kCall ||
            (site.callee != Site::kNone && graph_.InOneCycle(site.callee, root_)))
          continue;
        if (const std::string id = TargetOf(unit, site); !id.empty())
          calls.insert(builder_.ReuseOf(prefix_ + id).index());
      }
    }
    builder_.grammar().calls.assign(calls.begin(), calls.end());
  }

  const CallGraph& graph_;
  const NamedTools& tools_;
  const std::string& prefix_;
  uint32_t root_;
  const std::function<const Plan&(uint32_t)>& plan_of_;
  GrammarBuilder builder_;
  std::map<uint32_t, Symbol> units_;
  std::vector<uint32_t> open_;
  absl::flat_hash_map<std::string, int> times_named_;
};

}  // namespace

NamedTools::NamedTools(const CallGraph& graph) {
  std::set<std::string> ids;
  for (uint32_t unit = 0; unit < graph.size(); ++unit) {
    const std::string& path = *graph[unit].path;
    for (const Site& site : graph[unit].sites) {
      const std::string& name = site.statement->call.tool;
      if (site.callee != Site::kNone || Tidy(name).empty()) continue;
      const auto [place, added] = tools_[path].try_emplace(name);
      if (!added) continue;
      const std::string base = path + "#" + Printable(Shorten(name, limits::kNameBytes));
      std::string id = base;
      for (int n = 2; graph.Has(id) || !ids.insert(id).second; ++n)
        id = fmt::format("{}~{}", base, n);
      place->second = {id, site.statement->line};
    }
  }
}

std::string NamedTools::IdOf(const std::string& path, const flow::Call& call) const {
  return Tidy(call.tool).empty() ? "" : tools_.at(path).at(call.tool).id;
}

std::vector<Grammar> NamedTools::GrammarsOf(const std::string& path,
                                            const std::string& prefix) const {
  std::vector<Grammar> grammars;
  const auto found = tools_.find(path);
  if (found == tools_.end()) return grammars;
  for (const auto& [name, tool] : found->second) {
    grammars.push_back({.id = prefix + tool.id,
                        .title = Tidy(name),
                        .file = path,
                        .is_module = true,
                        .variables = {{.name = "tool", .line = tool.line}},
                        .keywords = {{Field::kTool, Tidy(name)}},
                        .rules = {{.body = {Symbol(Symbol::kKeyword, 0)}, .probability = 1}}});
  }
  return grammars;
}

Grammar Lower(const CallGraph& graph, const NamedTools& tools, const std::string& prefix,
              uint32_t unit, const std::function<const Plan&(uint32_t)>& plan_of) {
  return Lowering(graph, tools, prefix, unit, plan_of).Run();
}

}  // namespace wfsearch::analysis
