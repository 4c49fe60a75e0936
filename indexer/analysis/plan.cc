#include "indexer/analysis/plan.h"

#include <algorithm>

#include "indexer/analysis/conditions.h"
#include "indexer/analysis/settings.h"
#include "indexer/analysis/simplify.h"
#include "indexer/analysis/wording.h"

namespace wfsearch::analysis {
namespace {

constexpr double kDefaultChance = 0.9;
constexpr double kChangeWeight = 0.5;
constexpr double kLoopChance = 0.5;
constexpr double kLoopWeight = 0.5;

// Gives arms their weights and words.
class Weigher {
 public:
  Weigher(const Variables& variables, flow::Dialect dialect)
      : variables_(variables), dialect_(dialect) {}

  Plan::Choice Weigh(Diagram::Choice choice) {
    const Variable& variable = variables_[choice.number];
    const auto count = static_cast<double>(choice.arms.size());
    // Validation may have ruled out the default.
    const bool has_usual = choice.arms[0].cases[0] == variable.usual;
    Plan::Choice weighed{.place = variable.subject.place};
    for (Diagram::Arm& arm : choice.arms) {
      const bool is_usual = arm.cases[0] == variable.usual;
      const double share = is_usual ? kDefaultChance : (1 - kDefaultChance) / (count - 1);
      Plan::Arm& made = weighed.arms.emplace_back(Worded(choice.number, arm.cases));
      made.items = std::move(arm.items);
      made.probability = has_usual ? share : 1 / count;
      made.weight = is_usual || variable.usual == Variable::kNoDefault ? 1 : kChangeWeight;
    }
    return weighed;
  }

 private:
  const Plan::Arm& Worded(uint32_t number, const std::vector<uint32_t>& cases) {
    const auto [place, added] = worded_.try_emplace({number, cases});
    if (added) {
      place->second = {.condition = ConditionOf(variables_, number, cases, dialect_),
                       .settings = SettingsOf(variables_, number, cases, dialect_)};
    }
    return place->second;
  }

  const Variables& variables_;
  flow::Dialect dialect_;
  absl::flat_hash_map<std::pair<uint32_t, std::vector<uint32_t>>, Plan::Arm> worded_;
};

void AddChoices(Diagram& diagram, const Variables& variables, const std::vector<Place>& loops,
                const LinkedUnit& unit, Plan& plan) {
  Weigher weigher(variables, unit.dialect);
  for (Diagram::Choice& choice : diagram.choices) {
    const Diagram::Items& body = choice.arms[0].items;
    if (choice.kind == Diagram::Choice::Kind::kVariable) {
      plan.choices.push_back(weigher.Weigh(std::move(choice)));
    } else if (choice.kind == Diagram::Choice::Kind::kOptional) {
      plan.choices.push_back({.arms = {{body, 0.5, 1, "a long condition"}, {{}, 0.5}}});
    } else {
      Plan::Arm again{body, kLoopChance, kLoopWeight};
      again.items.push_back({false, static_cast<uint32_t>(plan.choices.size())});
      plan.choices.push_back(
          {true, loops[choice.number], {{body, 1 - kLoopChance}, std::move(again)}});
    }
    if (Place& place = plan.choices.back().place; place.path == nullptr)
      place = {unit.path, unit.unit->line};
  }
}

}  // namespace

Plan MakePlan(const CallGraph& graph, const std::vector<Summary>& summaries, uint32_t unit,
              const Limits& limits) {
  if (graph[unit].sites.empty()) return {};
  flow::Terms terms;
  Expansion expansion = Expand(graph, summaries, unit, limits, terms);
  Plan plan{.steps = std::move(expansion.steps), .retreated = expansion.retreated};

  // Those of the steps, then those of the checks.
  std::vector<flow::Term> tests;
  Simplifier simplifier(terms);
  for (const Expansion::Guard& guard : expansion.guards)
    tests.push_back(simplifier.Condition(guard.runs));
  for (const flow::Term failure : expansion.failures)
    AddChecks(simplifier.Condition(failure), terms, tests);

  Variables variables(tests, expansion.subjects, terms);
  for (auto& [test, place] : expansion.tests) test = simplifier.Condition(test);
  variables.Locate(expansion.tests);
  Formulas formulas;
  Conditions conditions(variables, formulas, terms);
  std::vector<GuardedStep> steps;
  Checks checks;
  for (const flow::Term test : tests) {
    const Formulas::Id formula = conditions.FormulaOf(test);
    if (steps.size() < plan.steps.size()) {
      steps.push_back({formula, expansion.guards[steps.size()].loop});
    } else {
      checks.push_back(formula);
    }
  }

  std::vector<bool> bears(variables.size());
  for (const GuardedStep& step : steps) {
    for (const uint32_t variable : formulas.VariablesOf(step.runs)) bears[variable] = true;
  }
  checks = Project(
      checks,
      [&](uint32_t number) {
        const Variable& variable = variables[number];
        if (variable.loop() != 0) return true;
        if (bears[number] || !variable.subject.setting.empty()) return false;
        // One item of a list may need another.
        return variable.parents.size() != 1 || !bears[variable.parents[0]] ||
               !UneditedCase(variables, number);
      },
      formulas, plan.retreated);
  plan.never_passes = std::erase(checks, Formulas::kFalse) > 0;
  FindRequiredInputs(checks, variables, formulas);

  Diagram diagram = BuildDiagram(steps, checks, variables, formulas, limits);
  plan.items = std::move(diagram.items);
  plan.retreated |= conditions.retreated() || diagram.retreated;
  plan.never_passes |= diagram.never_passes;
  AddChoices(diagram, variables, expansion.loops, graph[unit], plan);
  return plan;
}

}  // namespace wfsearch::analysis
