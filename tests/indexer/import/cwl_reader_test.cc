#include <fmt/core.h>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string Tool(const std::string& command) {
  return "cwlVersion: v1.2\nclass: CommandLineTool\nbaseCommand: " + command + "\n";
}

std::string Workflow(const std::string& steps) {
  return R"(cwlVersion: v1.2
class: Workflow
inputs:
  flag: boolean
  other: boolean
  maybe: boolean?
  fast: {type: boolean, default: true}
  mode: string
  any: Any
  list: boolean[]
steps:
)" + steps;
}

std::string Step(const std::string& name, const std::string& in, const std::string& when,
                 const std::string& rest = "") {
  return fmt::format("  {0}:\n    run: {0}.cwl\n    in: {{{1}}}\n    when: |\n      {2}\n    {3}\n",
                     name, in, when, rest);
}

Texts Files(const std::string& steps) {
  return {{"w.cwl", Workflow(steps)}, {"a.cwl", Tool("aa")}, {"b.cwl", Tool("bb")}};
}

// Whether steps a and b can run together. Each must be able to run alone.
bool Together(const std::string& a, const std::string& b) {
  TestIndex index(Files(a + b));
  EXPECT_TRUE(index.Matches("w.cwl", "tool=a")) << a;
  EXPECT_TRUE(index.Matches("w.cwl", "tool=b")) << b;
  return index.Matches("w.cwl", "tool=a tool=b");
}

bool BothHold(const std::string& source, const std::string& a, const std::string& b) {
  return Together(Step("a", "x: " + source, a), Step("b", "y: " + source, b));
}

TEST(CwlReader, ComparesSourcesRatherThanNames) {
  EXPECT_FALSE(BothHold("flag", "$(inputs.x)", "$(!inputs['y'])"));
  EXPECT_FALSE(BothHold("s/out", "$(inputs.x)", "$(!inputs.y)"));
  EXPECT_TRUE(Together(Step("a", "x: flag", "$(inputs.x)"), Step("b", "x: other", "$(!inputs.x)")));
}

TEST(CwlReader, FollowsJavaScriptEquality) {
  EXPECT_FALSE(BothHold("mode", "$(inputs.x == '1')", "$('1.0' === inputs.y)"));
  EXPECT_FALSE(BothHold("any", "$(inputs.x == 'dna')", "$(inputs.y == \"rna\")"));
  EXPECT_FALSE(BothHold("maybe", "$(inputs.x == undefined)", "$(inputs.y !== null)"));
  EXPECT_FALSE(BothHold("flag", "$(inputs.x == false)", "$(inputs.y)"));
  EXPECT_TRUE(BothHold("any", "$(inputs.x == '1')", "$(inputs.y == '1.0')"));
  EXPECT_TRUE(BothHold("any", "$(inputs.x == 0)", "$(inputs.y == '')"));
  EXPECT_TRUE(BothHold("any", "$(inputs.x === 1)", "$(inputs.y !== '1')"));
  EXPECT_TRUE(BothHold("any", "$(inputs.x != false)", "$(inputs.y != true)"));
  EXPECT_TRUE(BothHold("any", "$(inputs.x !== false)", "$(inputs.y !== true)"));
  EXPECT_TRUE(BothHold("maybe", "$(inputs.x != false)", "$(inputs.y != true)"));
  EXPECT_TRUE(BothHold("any", "$(inputs.x.f !== null)", "$(inputs.y.f == null)"));
}

TEST(CwlReader, ReadsFunctionBodies) {
  EXPECT_FALSE(BothHold("flag", "${ return inputs.x; /* ) */ }",
                        "${ var off = !inputs.y; if (off) { return true } else return false; }"));
  EXPECT_TRUE(BothHold("flag", "$(inputs.x)", "${ var v = !inputs.y; v = !v; return v; }"));
}

TEST(CwlReader, KeysOpaqueExpressionsOnlyIfTheyAreRepeatable) {
  EXPECT_FALSE(
      BothHold("any", "$(inputs.x.search(/[/)]$/) != -1)", "$( -1 == inputs.y.search( /[/)]$/ ))"));
  EXPECT_FALSE(BothHold("list", "$(inputs.x.some(function(e) { return e }))",
                        "$(!inputs.y.some(function(e){return e;}))"));
  EXPECT_TRUE(BothHold("flag", "$(Math.random() < 0.5)", "$(!(Math.random() < 0.5))"));
  EXPECT_TRUE(BothHold("list", "$(inputs.x.pop() && inputs.x.length)", "$(!inputs.y.length)"));
}

TEST(CwlReader, AppliesWhatStepInputsDoToTheirSources) {
  const auto with = [](const std::string& input) {
    return Together(Step("a", "x: " + input, "$(inputs.x)"), Step("b", "y: maybe", "$(!inputs.y)"));
  };
  EXPECT_FALSE(with("{source: maybe, default: false}"));
  EXPECT_FALSE(with("{source: '#maybe', valueFrom: $(self)}"));
  EXPECT_TRUE(with("{source: maybe, default: true}"));
  EXPECT_TRUE(with("{source: maybe, valueFrom: $(!self)}"));
  EXPECT_TRUE(with("{source: maybe, linkMerge: merge_nested}"));
  EXPECT_TRUE(with("{source: [maybe, flag], pickValue: first_non_null}"));
}

TEST(CwlReader, ScatteredItemsChooseAnew) {
  EXPECT_TRUE(Together(Step("a", "x: list", "$(inputs.x)", "scatter: x"),
                       Step("b", "x: list", "$(!inputs.x)", "scatter: [x]")));
  EXPECT_FALSE(Together(Step("a", "x: list, f: flag", "$(inputs.f && inputs.x)", "scatter: x"),
                        Step("b", "x: list, f: flag", "$(!inputs.f)", "scatter: x")));
  Texts files = Files(Step("a", "x: flag", "$(inputs.x)") + Step("b", "x: flag", "$(!inputs.x)"));
  files["each.cwl"] = Workflow("  s: {run: w.cwl, in: {flag: list}, scatter: flag}");
  EXPECT_THAT(TestIndex(files).Match("tool=a tool=b"), ElementsAre("each.cwl"));
}

TEST(CwlReader, ScoresFollowDefaults) {
  TestIndex index(
      Files(Step("a", "x: fast", "$(inputs.x)") + Step("b", "x: fast", "$(!inputs.x)")));
  EXPECT_NEAR(index.Score("w.cwl", "tool=a"), 1, 1e-6);
  EXPECT_NEAR(index.Score("w.cwl", "tool=b"), 0.5, 1e-6);
}

TEST(CwlReader, ResolvesReferencesAndImports) {
  TestIndex index(
      Texts{{"w.cwl", Workflow("  - $import: parts/steps.yml\n  - {id: p, run: 'p.json#sub'}\n"
                               "  - {id: i, run: {class: CommandLineTool, baseCommand: wc}}")},
            {"parts/steps.yml", "- {id: s, run: my%20tool.CWL}"},
            {"parts/my tool.CWL", Tool("[/bin/samtools, sort, -n]") +
                                      "id: sorter\ndoc: [Orders reads]\ns:keywords: bam, genomics\n"
                                      "hints: [{class: DockerRequirement, dockerPull: biobox}]"},
            {"p.json", R"({"cwlVersion": "v1.0", "$graph": [
         {"id": "#bwa.cwl", "class": "CommandLineTool"},
         {"id": "#sub", "class": "Workflow", "steps": [{"id": "#sub/s", "run": "#bwa.cwl"}]}]})"}});
  EXPECT_TRUE(index.Matches("w.cwl", "tool=my_tool tool=sorter tool=samtools tool=samtools_sort"));
  EXPECT_TRUE(index.Matches("w.cwl", "tool=bwa tool=wc doc:orders tag:genomics biobox"));
  EXPECT_THAT(index.Match("tool=bwa"), ::testing::UnorderedElementsAre("p.json#sub", "w.cwl"));
}

TEST(CwlReader, WarnsAndKeepsTheRest) {
  TestIndex index;
  const auto results = index.Import({{"w.cwl", Workflow("  s: {run: gone.cwl}\n  t: 3\n")},
                                     {"job.yml", "note: needs cwlVersion 1.2"}});
  EXPECT_THAT(results.at("w.cwl").warnings,
              ElementsAre(HasSubstr("w.cwl:12: 'gone.cwl'"), HasSubstr("w.cwl:13: step 't'")));
  EXPECT_EQ(results.at("job.yml").outcome, FileResult::Outcome::kSkipped);
  EXPECT_TRUE(index.Matches("w.cwl", "tool=gone"));
}

TEST(CwlReader, RefusesBrokenFiles) {
  TestIndex index;
  EXPECT_THAT(index.Refusal("a.cwl", Workflow("")), HasSubstr("'steps'"));
  EXPECT_THAT(index.Refusal("b.cwl", "cwlVersion: v1.2"), HasSubstr("'class'"));
  EXPECT_THAT(index.Refusal("c.json", R"({"cwlVersion": "v1.2", "class": "Wor)"),
              HasSubstr("c.json:1"));
  EXPECT_THAT(index.Refusal("d.cwl", Workflow(Step("a", "", "$" + std::string(999, '(')))),
              HasSubstr("limit of 200"));
  const auto results = index.Import({{"e.cwl", Workflow("  $import: loop.yml")},
                                     {"loop.yml", "[{$import: loop.yml}, {$import: loop.yml}]"}});
  EXPECT_THAT(Message(results.at("e.cwl").error), HasSubstr("cycle"));
}

}  // namespace
}  // namespace wfsearch
