// The analysis against its slow twin, on random programs.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "indexer/analysis/analysis.h"
#include "tests/reference/runs.h"
#include "tests/support/random_grammars.h"
#include "tests/support/random_programs.h"

namespace wfsearch::analysis {
namespace {

using reference::Runs;
using testing::Contains;
using testing::HasSubstr;

std::map<std::string, Grammar> GrammarsOf(flow::Files& files, const Limits& limits = {}) {
  std::vector<std::string> paths;
  for (const auto& [path, file] : files) paths.push_back(path);
  std::map<std::string, Grammar> by_id;
  for (auto& [path, grammars] : Analyze(files, paths, "", limits)) {
    for (const Grammar& grammar : grammars) by_id[grammar.id] = grammar;
  }
  return by_id;
}

Runs Twin(RandomProgram& program, reference::RunOptions options = {}) {
  return reference::RunsOfProgram(
      program.files(), "u0", program.terms(),
      [&](const flow::Domain& domain) { return program.Universe(domain); }, options);
}

std::vector<reference::ToolSet> Keys(const Runs& runs) {
  std::vector<reference::ToolSet> keys;
  for (const auto& [tools, changes] : runs) keys.push_back(tools);
  return keys;
}

TEST(Twin, TheGrammarAllowsExactlyTheRunsOfTheProgram) {
  size_t runs_seen = 0;
  int reused = 0;
  int specialised = 0;
  for (int seed = 0; seed < Rounds(2000); ++seed) {
    RandomProgram program(seed);
    const Runs expected = Twin(program);
    const std::map<std::string, Grammar> grammars = GrammarsOf(program.files());
    if (expected.empty()) continue;
    ASSERT_THAT(program.files().at("u0").warnings, testing::IsEmpty()) << "seed " << seed;
    const Runs found = reference::RunsOfGrammar(grammars, "u0");
    ASSERT_EQ(Keys(found), Keys(expected)) << "seed " << seed;
    // If it fails as shipped, the inputs that it lacks are no change.
    if (const reference::Settings none; !Twin(program, {&none}).empty()) {
      ASSERT_EQ(found, expected) << "seed " << seed;
    }
    runs_seen += expected.size();
    const Grammar& entry = grammars.at("u0");
    specialised += std::ranges::count(entry.keywords, Field::kPath, &Keyword::field) > 1;
    reused += std::ranges::any_of(entry.rules, [&](const Rule& rule) {
      return !rule.body.empty() && rule.body.back().kind() == Symbol::kReuse &&
             !grammars.at(entry.reuses[rule.body.back().index()]).is_module;
    });
  }
  EXPECT_GT(runs_seen, 2000);
  EXPECT_GT(specialised, 100);
  EXPECT_GT(reused, 20);
}

TEST(Twin, ARetreatOnlyAddsRuns) {
  const Limits tight[] = {{.callee_steps = 0}, {.evaluations = 12}, {.choices = 4},
                          {.choices = 1},      {.choices = 0},      {.steps = 4, .choices = 2}};
  int widened = 0;
  for (int seed = 0; seed < Rounds(2000); ++seed) {
    RandomProgram program(seed, seed % 7 < 3 ? RandomProgram::kPassed : RandomProgram::kTested);
    const std::vector<reference::ToolSet> expected = Keys(Twin(program));
    if (expected.empty()) continue;
    const Limits& limits = tight[seed % std::size(tight)];
    const std::vector<reference::ToolSet> found =
        Keys(reference::RunsOfGrammar(GrammarsOf(program.files(), limits), "u0"));
    // What is not followed counts as present, so a run may gain steps. It never loses one.
    for (const reference::ToolSet run : Keys(Twin(program, {.fails_in_loops = true}))) {
      if (!std::ranges::binary_search(expected, run)) continue;
      ASSERT_TRUE(std::ranges::any_of(found, [&](auto other) { return (other & run) == run; }))
          << "seed " << seed;
    }
    if (limits.callee_steps == Limits().callee_steps && limits.steps == Limits().steps &&
        limits.evaluations == Limits().evaluations) {
      ASSERT_THAT(found, testing::IsSupersetOf(expected)) << "seed " << seed;
    }
    if (found == expected) continue;
    ++widened;
    std::vector<std::string> warnings;
    for (const auto& [path, file] : program.files())
      warnings.insert(warnings.end(), file.warnings.begin(), file.warnings.end());
    ASSERT_THAT(warnings, Contains(HasSubstr("treated as independent"))) << "seed " << seed;
  }
  EXPECT_GT(widened, 100);
}

}  // namespace
}  // namespace wfsearch::analysis
