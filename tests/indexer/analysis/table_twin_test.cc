// Step tables and their evaluator against the slow twin, on random programs.

#include <gtest/gtest.h>

#include <algorithm>

#include "common/steps/evaluator.h"
#include "indexer/analysis/analysis.h"
#include "tests/reference/runs.h"
#include "tests/support/random_grammars.h"
#include "tests/support/random_programs.h"

namespace wfsearch::analysis {
namespace {

using flow::Statement;
using steps::Runs;
using steps::Table;

std::string TableOf(flow::Files& files) {
  const std::vector<std::string> entry = {"u0"};
  return Analyze(files, entry, "").at("u0").front().table;
}

void DropChecks(std::vector<Statement>& body) {
  std::erase_if(body, [](const Statement& one) { return one.kind == Statement::Kind::kFail; });
  for (Statement& statement : body) {
    DropChecks(statement.body);
    DropChecks(statement.otherwise);
  }
}

class Trial {
 public:
  explicit Trial(int seed) : program_(seed) {}

  RandomProgram& program() { return program_; }
  reference::Runs Twin(reference::RunOptions options) {
    options.rounds_decide_outputs = true;
    return reference::RunsOfProgram(
        program_.files(), "u0", program_.terms(),
        [&](const flow::Domain& domain) { return program_.Universe(domain); }, options);
  }

  // Each setting at its default, or at each of its values. Nothing if there are too many ways.
  std::vector<reference::Settings> AllSettings() {
    std::map<std::string, const flow::Input*> met;
    if (Twin({.met = &met}).empty()) return {};
    std::vector<reference::Settings> all(1);
    for (const auto& [name, input] : met) {
      for (const reference::Settings& before : std::vector(all)) {
        for (const flow::Term value : program_.Universe(input->domain))
          all.emplace_back(before)[name] = value;
      }
      if (all.size() > 150) return {};
    }
    return all;
  }

 private:
  RandomProgram program_;
};

TEST(TableTwin, AStepIsInDoubtJustIfAnUnknownDecidesIt) {
  std::map<Runs, int> counts;
  for (int seed = 0; seed < Rounds(1500); ++seed) {
    Trial trial(seed);
    // A preview lists the checks apart.
    for (auto& [path, file] : trial.program().files()) {
      for (flow::Unit& unit : file.units) DropChecks(unit.body);
    }
    const std::string bytes = TableOf(trial.program().files());
    ASSERT_TRUE(Table::IsSound(bytes));
    const Table table(bytes.data());
    for (const reference::Settings& settings : trial.AllSettings()) {
      const steps::Given given(settings.begin(), settings.end());
      steps::Evaluator evaluator(table, trial.program().terms(), given);
      std::map<int, std::vector<Runs>> marks;
      std::map<int, std::string> doubts;
      for (const Table::Step& step : table.steps()) {
        if (step.kind != Table::Step::kTool) continue;
        const steps::Verdict verdict = evaluator.Test(step.guard);
        ASSERT_EQ(verdict.depends_on.empty(), verdict.runs != Runs::kMaybe) << "seed " << seed;
        ASSERT_TRUE(step.is_dead == 0 || verdict.runs != Runs::kYes) << "seed " << seed;
        const int tool = std::stoi(std::string(table.text(step.tool).substr(1)));
        marks[tool].push_back(verdict.runs);
        doubts[tool] += verdict.depends_on;
      }
      const reference::Runs runs = trial.Twin({.fixed = &settings});
      for (const auto& [tool, its] : marks) {
        const auto count = std::ranges::count_if(
            runs, [&, bit = tool](const auto& run) { return (run.first >> bit & 1) != 0; });
        const Runs truth = count == 0                  ? Runs::kNo
                           : count == std::ssize(runs) ? Runs::kYes
                                                       : Runs::kMaybe;
        const Runs said = std::ranges::min(its);
        // Several doubtful steps of one tool may make it sure between them.
        if (truth == Runs::kYes && std::ranges::count(its, Runs::kMaybe) > 1) continue;
        EXPECT_EQ(said, truth) << "seed " << seed << ", t" << tool << ": " << doubts[tool];
        ++counts[said];
      }
    }
  }
  for (const Runs mark : {Runs::kYes, Runs::kMaybe, Runs::kNo}) EXPECT_GT(counts[mark], 1000);
}

TEST(TableTwin, NoRunPassesACheckThatIsSaidToFail) {
  int failing = 0;
  for (int seed = 0; seed < Rounds(1500); ++seed) {
    Trial trial(seed);
    const std::string bytes = TableOf(trial.program().files());
    const Table table(bytes.data());
    if (table.checks().empty()) continue;
    for (const reference::Settings& settings : trial.AllSettings()) {
      const steps::Given given(settings.begin(), settings.end());
      steps::Evaluator evaluator(table, trial.program().terms(), given);
      Runs fails = Runs::kNo;
      for (const Table::Check& check : table.checks())
        fails = std::min(fails, evaluator.Test(check.guard).runs);
      if (fails == Runs::kMaybe) continue;
      ASSERT_EQ(trial.Twin({.fixed = &settings}).empty(), fails == Runs::kYes) << "seed " << seed;
      failing += fails == Runs::kYes;
    }
  }
  EXPECT_GT(failing, 100);
}

}  // namespace
}  // namespace wfsearch::analysis
