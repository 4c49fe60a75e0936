#include <fmt/core.h>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::HasSubstr;

constexpr const char* kPath = "w.gxwf.yml";

// Format 2 in flow style, so that one workflow can go inside another.
std::string Workflow(const std::string& inputs, const std::string& steps,
                     const std::string& outputs = "") {
  return fmt::format("{{class: GalaxyWorkflow, inputs: {{{}}}, steps: {{{}}}, outputs: {{{}}}}}",
                     inputs, steps, outputs);
}

std::string Tool(const std::string& name, const std::string& source,
                 const std::string& when = "$(inputs.when)") {
  return fmt::format("{0}: {{tool_id: {0}, in: {{when: {1}}}, when: \"{2}\"}},", name, source,
                     when);
}

std::string Map(const std::string& name, const std::string& source, const std::string& cases,
                const std::string& unmapped = "default, default_value: 'False'",
                const std::string& from = "text", const std::string& to = "boolean") {
  return fmt::format(
      "{}: {{tool_id: map_param_value, state: {{input_param_type: {{type: {}, input_param: "
      "{{$link: {}}}, mappings: [{}]}}, output_param_type: {}, unmapped: {{on_unmapped: {}}}}}}},",
      name, from, source, cases, to, unmapped);
}

// Runs the tool a if `source` is A, and b if it is B.
std::string Rivals(const std::string& source) {
  return Map("is_a", source, "{from: A, to: 'True'}") + Tool("a", "is_a/out") +
         Map("is_b", source, "{from: B, to: 'True'}") + Tool("b", "is_b/out");
}

bool Together(const std::string& workflow) {
  TestIndex index(Texts{{kPath, workflow}});
  EXPECT_TRUE(index.Matches(kPath, "tool=a"));
  EXPECT_TRUE(index.Matches(kPath, "tool=b"));
  return index.Matches(kPath, "tool=a tool=b");
}

TEST(GalaxyReaderTest, ScoresFollowDefaults) {
  TestIndex index(ReadFolder(CasePath("workflows/galaxy")));
  EXPECT_NEAR(index.Score("choice.ga", "tool=flye"), 1, 1e-6);
  EXPECT_NEAR(index.Score("choice.ga", "tool=raven"), 0.5, 1e-6);
  EXPECT_NEAR(index.Score("choice.ga", "tool=raven tool=racon"), 0.25, 1e-6);
  EXPECT_FALSE(index.Matches("choice.ga", "tool=flye tool=raven"));
}

TEST(GalaxyReaderTest, ReadsExpressionsAndLeavesTheRestIndependent) {
  const auto with = [](const std::string& when) {
    return Together(Workflow("x: boolean", Tool("a", "x") + Tool("b", "x", when)));
  };
  EXPECT_FALSE(with("$(!inputs.when)"));
  EXPECT_FALSE(with("$( inputs['when'] === false )"));
  EXPECT_FALSE(with("${ return !(inputs.when); }"));
  EXPECT_TRUE(with("$(!!inputs.when)"));
  EXPECT_FALSE(Together(Workflow(
      "x: boolean", Tool("a", "x", "${inputs.when}") + Tool("b", "x", "$(!inputs.when)"))));
  EXPECT_TRUE(with("$(!inputs.when || inputs.other)"));
  EXPECT_TRUE(with("$(" + std::string(100'001, '!') + "inputs.when)"));
}

TEST(GalaxyReaderTest, TracesChainsOfMappings) {
  EXPECT_FALSE(Together(Workflow("x: text", Rivals("x"))));
  const std::string renamed = Map("m", "x", "{from: C, to: A}", "input", "text", "text");
  EXPECT_FALSE(Together(Workflow("x: text", renamed + Rivals("m/out"))));
  const std::string both =
      renamed + Map("p", "m/out", "{from: A, to: 'True'}") + Tool("a", "p/out");
  EXPECT_TRUE(Together(
      Workflow("x: text", both + Map("q", "x", "{from: C, to: 'True'}") + Tool("b", "q/out"))));
  EXPECT_FALSE(
      Together(Workflow("x: int", Map("p", "x", "", "input", "integer") + Tool("a", "p/out") +
                                      Map("q", "x", "{from: '0', to: 'True'}", "fail", "integer") +
                                      Tool("b", "q/out"))));
}

TEST(GalaxyReaderTest, AnOptionalBooleanHasThreeValues) {
  const std::string otherwise = "default, default_value: 'True'";
  const std::string steps =
      Map("p", "x", "{from: true, to: 'False'}", otherwise, "boolean") + Tool("a", "p/out") +
      Map("q", "x", "{from: false, to: 'False'}", otherwise, "boolean") + Tool("b", "q/out");
  EXPECT_FALSE(Together(Workflow("x: boolean", steps)));
  EXPECT_TRUE(Together(Workflow("x: {type: boolean, optional: true}", steps)));
}

TEST(GalaxyReaderTest, RestrictionsAreTheOnlyValues) {
  const std::string steps =
      Tool("a", "x", "$(inputs.when != 'A')") + Tool("b", "x", "$(inputs.when != 'B')");
  EXPECT_TRUE(Together(Workflow("x: text", steps)));
  EXPECT_FALSE(Together(Workflow("x: {type: text, restrictions: [A, {value: B}]}", steps)));
}

TEST(GalaxyReaderTest, ASkippedStepGivesNullAndPickValueReplacesIt) {
  const auto with = [](const std::string& source) {
    return Together(Workflow(
        "x: boolean, d: data",
        "v: {tool_id: param_value_from_file, in: {input1: d, when: x}, when: $(inputs.when)},"
        "p: {tool_id: pick_value, state: {style_cond: {pick_style: first_or_default, type_cond: "
        "{param_type: boolean, default_value: true, pick_from: [{value: {$link: v/out}}]}}}}," +
            Tool("a", source) + Tool("b", "x", "$(!inputs.when)")));
  };
  EXPECT_FALSE(with("v/out"));
  EXPECT_TRUE(with("p/boolean_param"));
}

TEST(GalaxyReaderTest, ASubworkflowTakesWhatItsCallerGives) {
  const auto score = [](const std::string& in) {
    const std::string inner = Workflow("p: {type: boolean, default: no}", Tool("a", "p"));
    return TestIndex(Texts{{kPath, Workflow("x: {type: boolean, default: true}",
                                            "s: {in: {" + in + "}, run: " + inner + "}")}})
        .Score(kPath, "tool=a");
  };
  EXPECT_NEAR(score("p: x"), 1, 1e-6);
  EXPECT_NEAR(score(""), 0.5, 1e-6);
  EXPECT_NEAR(score("p: {default: false}"), 0, 1e-6);
}

TEST(GalaxyReaderTest, EachElementOfACollectionChoosesAnew) {
  const std::string read = "v: {tool_id: param_value_from_file, in: {input1: x}},";
  EXPECT_FALSE(Together(Workflow("x: data", read + Rivals("v/text"))));
  EXPECT_TRUE(Together(Workflow("x: collection", read + Rivals("v/text"))));
  EXPECT_TRUE(
      Together(Workflow("y: data", "x: {tool_id: split, in: {f: y}}," + read + Rivals("v/text"))));
}

TEST(GalaxyReaderTest, AMappedSubworkflowChoosesAnewOnlyIfItsSettingVaries) {
  const auto with = [](const std::string& setting) {
    return Together(Workflow(
        "c: collection, x: text",
        "v: {tool_id: param_value_from_file, in: {input1: c}}, s: {in: {d: c, p: " + setting +
            "}, run: " + Workflow("d: data, p: text", Rivals("p")) + "}"));
  };
  EXPECT_FALSE(with("x"));
  EXPECT_TRUE(with("v/text"));
}

TEST(GalaxyReaderTest, TracesThroughTheOutputsOfASubworkflow) {
  const std::string inner =
      Workflow("p: text", Map("m", "p", "{from: A, to: 'True'}"), "flag: {outputSource: m/out}");
  EXPECT_FALSE(Together(Workflow("x: text", "s: {in: {p: x}, run: " + inner + "}," +
                                                Tool("a", "s/flag") + Tool("b", "q/out") +
                                                Map("q", "x", "{from: B, to: 'True'}"))));
}

TEST(GalaxyReaderTest, AnOutputOfAMappedSubworkflowIsManyOnlyIfItDependsOnTheCollection) {
  const std::string inner =
      Workflow("d: data, p: text", "v: {tool_id: param_value_from_file, in: {input1: d}}",
               "read: {outputSource: v/text}, given: {outputSource: p}");
  const auto with = [&](const std::string& kind, const std::string& output) {
    return Together(Workflow("x: text, c: " + kind,
                             "s: {in: {d: c, p: x}, run: " + inner + "}," + Rivals(output)));
  };
  EXPECT_TRUE(with("collection", "s/read"));
  EXPECT_FALSE(with("collection", "s/given"));
  EXPECT_FALSE(with("data", "s/read"));
}

TEST(GalaxyReaderTest, SurvivesCyclesOfConnections) {
  EXPECT_TRUE(
      Together(Workflow("", Map("m", "m/out", "", "input", "text", "text") + Rivals("m/out"))));
}

TEST(GalaxyReaderTest, FollowsImportsAndGraphs) {
  TestIndex index(Texts{{"lib/inner.yaml", "class: GalaxyWorkflow\nsteps:\n- tool_id: a\n"},
                        {"notes.yml", "about: GalaxyWorkflow\n"},
                        {kPath, R"($graph:
- {id: helper, class: GalaxyWorkflow, steps: [{tool_id: b}]}
- id: main
  class: GalaxyWorkflow
  steps:
  - run: {"@import": lib/inner.yaml}
  - run: "#helper"
  - run: https://example.org/gone.ga
)"}});
  EXPECT_EQ(index.Match("tool=a tool=b"), Ids{kPath});
  EXPECT_TRUE(index.Matches("lib/inner.yaml", "tool=a"));
  EXPECT_TRUE(index.Matches(kPath, "gone"));
}

TEST(GalaxyReaderTest, ReadsTheSubworkflowTableAndPassesOverMalformedSteps) {
  TestIndex index(Texts{{"w.GA", R"({"name": "W", "tags": ["soil"], "readme": "Counts worms.",
    "subworkflows": {"k": {"name": "Inner", "steps": {"0": {"tool_id": "h/repos/o/r/a/1.0"}}}},
    "steps": [7, {"type": "subworkflow", "content_id": "k", "tool_id": "k"},
              {"tool_id": "h/repos/o/r/b", "input_connections": {"x": {"id": 99}}}]})"}});
  EXPECT_TRUE(index.Matches("w.GA", "tool=a tool=b tag:soil doc:worms"));
  EXPECT_FALSE(index.Matches("w.GA", "tool=k"));
  EXPECT_FALSE(index.Matches("w.GA", "tool=Inner"));
}

TEST(GalaxyReaderTest, AToolHasItsIdsAndTheNameThatIsShown) {
  TestIndex index(Texts{{"w.ga", R"({"steps": [
    {"tool_id": "shed.org/repos/owner/suite/aligner/1.0", "name": "Map reads"},
    {"type": "tool", "tool_representation": {"id": "own", "container": "biobox"}}]})"}});
  EXPECT_TRUE(index.Matches("w.ga", "tool=shed.org/repos/owner/suite/aligner/1.0 tool=aligner"));
  EXPECT_TRUE(index.Matches("w.ga", "tool=shed.org/repos/owner/suite/aligner tool:reads"));
  EXPECT_TRUE(index.Matches("w.ga", "tool=own biobox"));
  EXPECT_FALSE(index.Matches("w.ga", "tool=map_reads|owner"));
}

TEST(GalaxyReaderTest, UnwrapsYamlContent) {
  TestIndex index(
      Texts{{"w.json", R"({"yaml_content": "class: GalaxyWorkflow\nsteps:\n- tool_id: a"})"}});
  EXPECT_TRUE(index.Matches("w.json", "tool=a"));
  EXPECT_THAT(index.Refusal("x.json", R"({"yaml_content": "class: GalaxyWorkflow\nsteps: [{"})"),
              HasSubstr("x.json:1: yaml_content:"));
}

TEST(GalaxyReaderTest, AMissingSubworkflowIsAToolNamedAfterIt) {
  TestIndex index(
      Texts{{"w.gxwf.yml", "class: GalaxyWorkflow\nsteps:\n- run: {'@import': gone.yml}"}});
  EXPECT_TRUE(index.Matches("w.gxwf.yml", "tool=gone"));
}

TEST(GalaxyReaderTest, RefusesWhatIsNoWorkflow) {
  TestIndex index;
  EXPECT_THAT(index.Refusal("a.ga", "{}"), HasSubstr("a.ga:1: not a Galaxy workflow"));
  EXPECT_THAT(index.Refusal("b.ga", R"({"steps": {)"), HasSubstr("b.ga:1:"));
  EXPECT_THAT(index.Refusal("c.yml", "class: GalaxyWorkflow\nsteps: [{"), HasSubstr("c.yml:"));
}

}  // namespace
}  // namespace wfsearch
