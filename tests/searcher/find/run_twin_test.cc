// Plans against the slow twin of the analysis, on random programs.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "indexer/analysis/analysis.h"
#include "searcher/find/run_planner.h"
#include "searcher/suggest/near_miss.h"
#include "tests/reference/runs.h"
#include "tests/support/random_grammars.h"
#include "tests/support/random_programs.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using reference::Runs;
using reference::Settings;

constexpr int kTools = 12;
constexpr int kNoRun = -1;

int FewestChanges(const Runs& runs, Mask wanted) {
  int fewest = kNoRun;
  for (const auto& [tools, changes] : runs) {
    if ((tools & wanted) == wanted && (fewest == kNoRun || changes < fewest)) fewest = changes;
  }
  return fewest;
}

class Twin {
 public:
  explicit Twin(int seed) : program_(seed), terms_(program_.terms()) {}

  Runs Run(const Settings* fixed) {
    return reference::RunsOfProgram(
        program_.files(), "u0", terms_,
        [&](const flow::Domain& domain) { return program_.Universe(domain); }, {fixed});
  }

  // Where the plan gives a condition, some value must do.
  bool RunsUnder(std::span<const RunPlan::Setting> settings, Mask wanted, Settings fixed = {}) {
    if (settings.empty()) return FewestChanges(Run(&fixed), wanted) != kNoRun;
    const RunPlan::Setting& setting = settings[0];
    std::vector<flow::Term> values = {ValueOf(setting.value)};
    if (!setting.condition.empty()) {
      values.clear();
      for (const char* text : {"a", "b", "c", "x", "y", "x,y", "z"})
        values.push_back(ValueOf(text));
    }
    return std::ranges::any_of(values, [&](flow::Term value) {
      fixed[setting.name] = value;
      return RunsUnder(settings.subspan(1), wanted, fixed);
    });
  }

 private:
  flow::Term ValueOf(const std::string& text) {
    if (text == "null") return terms_.Null();
    if (text == "true" || text == "false") return terms_.Boolean(text == "true");
    return text.find_first_of("0123456789") == 0 ? terms_.Number(std::stod(text))
                                                 : terms_.Text(text);
  }

  RandomProgram program_;
  flow::Terms& terms_;
};

std::vector<Grammar> GrammarsOf(int seeds) {
  std::vector<Grammar> all;
  for (int seed = 0; seed < seeds; ++seed) {
    RandomProgram program(seed);
    std::vector<std::string> paths;
    for (const auto& [path, file] : program.files()) paths.push_back(path);
    for (auto& [path, grammars] :
         analysis::Analyze(program.files(), paths, fmt::format("{}/", seed)))
      std::ranges::move(grammars, std::back_inserter(all));
  }
  return all;
}

TEST(RunTwin, ThePlansSettingsRunEveryToolAndNoFewerDo) {
  const int seeds = Rounds(1000);
  TestIndex test;
  test.Put(GrammarsOf(seeds));
  const Index& index = test.index();
  std::string typed;
  for (int tool = 0; tool < kTools; ++tool) typed += fmt::format("tool=t{} ", tool);
  const std::vector<QueryTerm> terms = Must(PlanQuery(ParseQuery(typed)));

  std::map<std::string, int> seen;
  for (int seed = 0; seed < seeds; ++seed) {
    Twin twin(seed);
    const Runs runs = twin.Run(nullptr);
    // If it fails as shipped, the inputs that it lacks are no change, and a plan leaves them out.
    if (const Settings none; runs.empty() || twin.Run(&none).empty()) continue;
    Budget budget;
    const BoundQuery query(index, terms, Ranking::kBest, budget);
    const DocRef ref = index.Find(fmt::format("{}/u0", seed)).value();
    std::mt19937 random(seed);
    for (int round = 0; round < 6; ++round) {
      const Mask some = round < 3 ? random() : ~Mask{0};
      const Mask wanted = query.HeldBy(ref) & random() & some;
      if (wanted == 0) continue;
      RunPlanner planner(query, terms, budget);
      const Cost changes = planner.Changes(ref, wanted);
      const RunPlan plan = planner.Plan(ref, wanted, changes);
      SCOPED_TRACE(fmt::format("seed {}, tools {:b}: {}", seed, wanted, plan.text));
      const int fewest = FewestChanges(runs, wanted);
      ASSERT_EQ(changes, fewest == kNoRun ? kNever : fewest * kHalving);
      ASSERT_EQ(plan.steps.size(), std::popcount(wanted));
      for (const RunPlan::Step& step : plan.steps) ASSERT_EQ(step.tool, NameOf(terms[step.term]));
      ASSERT_EQ(plan.conflict.find(" needs ") != std::string::npos, fewest == kNoRun);
      ++seen[fewest == kNoRun ? "conflict" : fewest > 1 ? "several" : "few"];
      if (fewest == kNoRun) continue;
      EXPECT_EQ(std::ranges::count(plan.settings, false, &RunPlan::Setting::required), fewest);
      EXPECT_TRUE(twin.RunsUnder(plan.settings, wanted));
      for (const RunPlan::Setting& setting : plan.settings) {
        ++seen[setting.condition.empty() ? "value" : "condition"];
        seen["required"] += setting.required;
        seen["scoped"] += setting.name.find('.') != std::string::npos;
        seen["list"] += setting.value.find(',') != std::string::npos;
      }
    }
  }
  for (const char* kind : {"conflict", "several", "condition", "required", "scoped", "list"})
    EXPECT_GT(seen[kind], 2) << kind;
  EXPECT_GT(seen["value"], 5 * seen["condition"]);
}

}  // namespace
}  // namespace wfsearch
