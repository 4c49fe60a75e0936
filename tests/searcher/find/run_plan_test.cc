// Plans by example: each engine's text, lists, required inputs, steps and conflicts.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "common/grammar/setting_value.h"
#include "searcher/find/run_planner.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;
using testing::IsEmpty;

class Plans : public testing::Test {
 protected:
  void Install(const std::string& id, const Texts& files) {
    id_ = id;
    for (const auto& [path, result] : test_.Import(files)) Must(result.error);
  }

  // With the processes A, B, C and D, which `body` calls.
  void Nextflow(const std::string& params, const std::string& body) {
    std::string script;
    for (const char* name : {"A", "B", "C", "D"})
      script += fmt::format("process {} {{\n script:\n 'true'\n}}\n", name);
    Install("main.nf", {{"main.nf", script + "workflow {\n" + body + "\n}\n"},
                        {"nextflow.config", "params {\n" + params + "\n}\n"}});
  }

  // `tools` has a letter for each.
  RunPlan Plan(const std::string& tools) {
    std::string typed;
    for (const char tool : tools) typed += fmt::format("tool={} ", tool);
    const Index& index = test_.index();
    const std::vector<QueryTerm> terms = Must(PlanQuery(ParseQuery(typed)));
    Budget budget;
    const BoundQuery query(index, terms, Ranking::kBest, budget);
    RunPlanner planner(query, terms, budget);
    const DocRef ref = index.Find(id_).value();
    changes_ = planner.Changes(ref, query.all());
    return planner.Plan(ref, query.all(), changes_);
  }

  TestIndex test_;
  std::string id_;
  Cost changes_ = 0;
};

TEST_F(Plans, NextflowTakesOptions) {
  Nextflow("aligner = 'star'\n fast = false\n trim = true\n shift = 0", R"(
      if (params.aligner == "it's") { A() } else { B() }
      if (params.fast && !params.trim) C()
      if (params.shift < 0 && workflow.profile.tokenize(',').contains('gpu')) D())");
  EXPECT_EQ(Plan("b").text, "");
  EXPECT_THAT(Plan("a").steps, ElementsAre(FieldsAre(0, "A", "A", "main.nf", 19)));
  EXPECT_THAT(Plan("a").settings, ElementsAre(FieldsAre("aligner", "it's", "", false)));
  EXPECT_EQ(Plan("a").text, R"(--aligner 'it'\''s')");
  EXPECT_EQ(Plan("c").text, "--fast --trim false");
  EXPECT_EQ(Plan("d").text, "--shift=-1 -profile gpu");
  EXPECT_EQ(changes_, 2 * kHalving);
}

TEST_F(Plans, AValueCannotUpsetAShellOrATerminal) {
  Nextflow("mode = 'x'\n gone = 'x'", R"(
      if (params.mode == '$(ls) *') A()
      if (params.mode == 'a\nb') B()
      if (params.gone == null) C())");
  EXPECT_EQ(Plan("a").text, "--mode '$(ls) *'");
  EXPECT_EQ(Plan("b").text, R"(--mode $'a\012b')");
  EXPECT_THAT(Plan("c").settings,
              ElementsAre(FieldsAre("gone", "", "set it to null in a -params-file", false)));
}

TEST_F(Plans, AListGetsOnlyTheItemsThatItNeeds) {
  Nextflow("tools = null", R"(
      def tools = params.tools ? params.tools.split(',') : []
      if (tools.contains('all') || tools.contains('a')) A()
      if (tools.contains('b')) B()
      if (tools.contains('c') || tools.contains('all')) C()
      if (tools.contains('b') && !tools.contains('base')) error 'b needs base')");
  EXPECT_EQ(Plan("a").text, "--tools a");
  EXPECT_EQ(Plan("b").text, "--tools b,base");
  EXPECT_EQ(Plan("ac").text, "--tools all");
  EXPECT_EQ(changes_, kHalving);
}

TEST_F(Plans, AListKeepsItsDefaultAndItsSeparator) {
  Nextflow("skip = 'a;b'", R"(
      def skip = params.skip.tokenize(';')
      if (!skip.contains('a')) A()
      if (!skip.contains('b')) B()
      if (skip.contains('c')) C())");
  EXPECT_EQ(Plan("a").text, "--skip b");
  EXPECT_EQ(Plan("c").text, "--skip 'a;b;c'");
  EXPECT_EQ(Plan("abc").text, "--skip c");
}

TEST_F(Plans, WhatHasNoValueIsSaidInWords) {
  Nextflow("index = null\n mode = 'x'\n caller = 'x'", R"(
      if (params.index) A()
      if (params.index && params.index.endsWith('.gz')) B()
      if (params.mode && params.mode != 'x') C()
      if (params.caller.toLowerCase() == 'd') D())");
  EXPECT_THAT(Plan("a").settings, ElementsAre(FieldsAre("index", "", "give a value", false)));
  EXPECT_EQ(Plan("b").settings.at(0).condition,
            "give a value such that params.index.endsWith('.gz')");
  EXPECT_EQ(Plan("c").settings.at(0).condition, "give a value other than 'x'");
  EXPECT_EQ(Plan("ad").text, "--caller d");
}

TEST_F(Plans, FalseIsNotOfferedWhereAnyValueWouldDo) {
  Nextflow("more = false\n sheet = null\n trim = true", R"(
      if (params.more && params.sheet) B()
      if (params.sheet != null) A()
      if (params.trim != true) C())");
  EXPECT_THAT(Plan("a").settings, ElementsAre(FieldsAre("sheet", "", "give a value", false)));
  EXPECT_EQ(Plan("c").text, "--trim false");
}

TEST_F(Plans, AScriptsOwnDefaultTellsASwitch) {
  Install("main.nf", {{"main.nf", R"(
      params.extra = false
      params.trim = true
      params.sheet = null
      process A { script: 'true' }
      process B { script: 'true' }
      process C { script: 'true' }
      workflow {
        if (params.extra) A()
        if (!params.trim) B()
        if (params.sheet) C()
      })"}});
  EXPECT_EQ(Plan("a").text, "--extra");
  EXPECT_EQ(Plan("b").text, "--trim false");
  EXPECT_THAT(Plan("c").settings, ElementsAre(FieldsAre("sheet", "", "give a value", false)));
}

TEST_F(Plans, TheSchemaTellsASwitchThatIsUnset) {
  Install("", {{"nextflow_schema.json", R"({"properties": {"extra": {"type": "boolean"}}})"}});
  Nextflow("extra = null", "if (params.extra) A()");
  EXPECT_EQ(Plan("a").text, "--extra");
}

TEST_F(Plans, ThreeToolsCanConflictThoughNoTwoDo) {
  Nextflow("x = false\n y = false\n more = false", R"(
      if (params.x) A()
      if (params.y && params.more) B()
      if (!(params.x && params.y)) C())");
  const std::string conflict = Plan("abc").conflict;
  EXPECT_THAT(conflict, testing::StartsWith("a needs params.x; b needs "));
  EXPECT_THAT(conflict, testing::HasSubstr("; c needs !params."));
}

TEST_F(Plans, ARequiredInputIsListedOnlyIfItsValueMatters) {
  Nextflow("input = null\n kind = null\n more = false", R"(
      if (!params.input) error 'no input'
      if (!params.kind) error 'no kind'
      if (params.input && params.kind == 'a') A()
      if (params.input && params.more) B())");
  EXPECT_THAT(Plan("a").settings, ElementsAre(FieldsAre("kind", "a", "", true)));
  EXPECT_EQ(changes_, 0);
  EXPECT_THAT(Plan("b").settings, ElementsAre(FieldsAre("more", "true", "", false)));
}

TEST_F(Plans, AConflictNamesOnlyWhatDiffers) {
  Nextflow("aligner = 'star'\n skip = false\n more = false", R"(
      if (!params.skip && params.more && params.aligner == 'a') A()
      if (!params.skip && params.aligner == 'b') B()
      C())");
  const RunPlan plan = Plan("abc");
  EXPECT_EQ(changes_, kNever);
  EXPECT_EQ(plan.conflict, "a needs params.aligner == 'a'; b needs params.aligner == 'b'");
  EXPECT_EQ(plan.steps.size(), 3);
  EXPECT_THAT(plan.settings, IsEmpty());
}

TEST_F(Plans, WdlTakesAnObjectWithTypesAndScopes) {
  const std::string tasks = "task a { command {} }\ntask b { command {} }\ntask c { command {} }\n";
  Install("main.wdl", {{"inner.wdl", "version 1.0\n" + tasks + R"(
      workflow inner {
        input { Boolean deep = false }
        if (deep) { call c }
      })"},
                       {"main.wdl", R"(version 1.0
      import "inner.wdl" as lib
      workflow wf {
        input { String build = "37"  Int rounds = 1  Array[String] kinds }
        if (build == "38" && rounds > 1) { call lib.a }
        scatter (kind in kinds) {
          if (kind == "x") { call lib.b }
          if (kind != "x") { call lib.a as again }
        }
        call lib.inner as part
      })"}});
  EXPECT_EQ(Plan("c").text, R"({"wf.part.deep": true})");
  EXPECT_THAT(Plan("c").settings, ElementsAre(FieldsAre("part.deep", "true", "", false)));
  // A further round is no change.
  EXPECT_EQ(Plan("ab").text, "");
  EXPECT_EQ(changes_, 0);
  Install("typed.wdl", {{"typed.wdl", "version 1.0\n" + tasks + R"(
      workflow typed {
        input { String build = "37"  Int rounds = 1 }
        if (build == "38" && rounds > 1) { call a }
      })"}});
  EXPECT_EQ(Plan("a").text, R"({"typed.build": "38", "typed.rounds": 2})");
}

TEST_F(Plans, CwlTakesAnObject) {
  Install("main.cwl", {{"main.cwl", R"yaml(cwlVersion: v1.2
class: Workflow
inputs:
  mode: {type: string, default: plain}
outputs: []
steps:
  one:
    when: $(inputs.mode == 'say "true"')
    in: {mode: mode}
    out: []
    run: {class: CommandLineTool, baseCommand: a, inputs: [], outputs: []}
)yaml"}});
  EXPECT_EQ(Plan("a").text, R"({"mode": "say \"true\""})");
  EXPECT_EQ(Plan("a").steps.at(0).step, "one");
}

TEST_F(Plans, GalaxyTakesTheFormsLabels) {
  Install("main.ga", {{"main.ga", R"json({"a_galaxy_workflow": "true", "name": "w", "steps": {
      "0": {"id": 0, "type": "parameter_input", "label": "Trim the reads",
            "tool_state": "{\"parameter_type\": \"boolean\", \"default\": false}"},
      "1": {"id": 1, "type": "tool", "tool_id": "a", "when": "$(inputs.when)",
            "input_connections": {"when": {"id": 0, "output_name": "output"}}}}})json"}});
  EXPECT_EQ(Plan("a").text, "Trim the reads: Yes");
  EXPECT_THAT(Plan("a").settings, ElementsAre(FieldsAre("Trim the reads", "true", "", false)));
}

TEST_F(Plans, ArgoTakesParameters) {
  Install("main.yaml#w", {{"main.yaml", R"(apiVersion: argoproj.io/v1alpha1
kind: Workflow
metadata: {name: w}
spec:
  entrypoint: main
  arguments: {parameters: [{name: mode, value: plain}]}
  templates:
  - name: main
    steps: [[{name: one, template: a, when: "'{{workflow.parameters.mode}}' == 'very fast'"}]]
  - name: a
    container: {image: alpine, command: [a]}
)"}});
  EXPECT_EQ(Plan("a").text, "-p 'mode=very fast'");
}

TEST_F(Plans, RecursionIsFollowed) {
  Install("g", {{"g.bag", "%grammar g\nS -> T U\nT -> U | 'x'\nU -> T | 'y' | 'z'\n"}});
  const Index& index = test_.index();
  const std::vector<QueryTerm> terms = Must(PlanQuery(ParseQuery("y z")));
  Budget budget;
  const BoundQuery query(index, terms, Ranking::kBest, budget);
  RunPlanner planner(query, terms, budget);
  const DocRef ref = index.Find("g").value();
  EXPECT_EQ(planner.Plan(ref, 3, planner.Changes(ref, 3)).steps.size(), 2);
}

TEST(SettingValue, TextKeepsItsTypeWhateverItHolds) {
  for (const char* text : {"a", "", "true", "3", "3 ", "-", "1e5", "[1]", "\"a\"", "{", "a\x1b"}) {
    const SettingValue value{SettingValue::Type::kText, text};
    EXPECT_EQ(SettingValue::Read(value.Stored()), value) << text;
    for (const std::optional<std::string>& separator :
         {std::optional<std::string>(), {","}, {" "}}) {
      const SettingItem item = SettingItem::Read(SettingItem{value, separator}.Stored());
      EXPECT_EQ(item.value, value);
      EXPECT_EQ(item.separator, separator);
    }
  }
}

}  // namespace
}  // namespace wfsearch
