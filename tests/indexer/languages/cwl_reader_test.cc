#include <fmt/core.h>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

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
  file: File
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

TEST(CwlReader, AppliesWhatStepInputsDoToTheirSources) {
  const auto with = [](const std::string& input) {
    return Together(Step("a", "x: " + input, "$(inputs.x)"), Step("b", "y: maybe", "$(!inputs.y)"));
  };
  EXPECT_FALSE(with("{source: maybe, default: false}"));
  EXPECT_FALSE(with("{source: '#maybe', valueFrom: $(self)}"));
  EXPECT_TRUE(with("{source: maybe, default: true}"));
  EXPECT_TRUE(with("{source: maybe, valueFrom: $(!self)}"));
  EXPECT_FALSE(with("[maybe]"));
  EXPECT_FALSE(with("{source: maybe, linkMerge: merge_nested, valueFrom: '$(self[0])'}"));
  EXPECT_TRUE(with("{source: maybe, linkMerge: merge_nested}"));
  EXPECT_TRUE(with("{source: [maybe, flag], pickValue: first_non_null}"));
}

TEST(CwlReader, MergesAndPicksSources) {
  const auto holds_if_unset = [](const std::string& input, const std::string& when) {
    return Together(Step("a", "x: " + input, when), Step("b", "y: maybe", "$(inputs.y === null)"));
  };
  const std::string all = "{source: [maybe, flag], pickValue: all_non_null}";
  EXPECT_FALSE(holds_if_unset(all, "$(inputs.x.length == 2)"));
  EXPECT_TRUE(holds_if_unset(all, "$(inputs.x.length == 1)"));
  EXPECT_FALSE(holds_if_unset("[maybe, flag]", "$(inputs.x.every(e => e != null))"));
  EXPECT_TRUE(holds_if_unset("{source: [list, maybe], linkMerge: merge_flattened}",
                             "$(inputs.x[1] != null)"));
}

TEST(CwlReader, ASkippedStepGivesNullButASkippedScatterGivesAList) {
  const auto follows_skip = [](const std::string& rest) {
    return Together(Step("s", "go: flag, l: list", "$(inputs.go)", rest) +
                        Step("a", "x: s/out", "$(inputs.x !== null)"),
                    Step("b", "go: flag", "$(!inputs.go)"));
  };
  EXPECT_FALSE(follows_skip(""));
  EXPECT_TRUE(follows_skip("scatter: l"));
  EXPECT_FALSE(Together(
      Step("s", "go: flag, l: list", "$(inputs.go)", "scatter: l") +
          Step("a", "x: {source: s/out, pickValue: all_non_null}", "$(inputs.x.length > 0)"),
      Step("b", "go: flag", "$(!inputs.go)")));
}

TEST(CwlReader, FollowsTheOutputsOfToolsAndWorkflows) {
  const auto differs = [](const std::string& process) {
    return Together("  s: {in: {i: flag}, run: {inputs: {i: boolean}, " + process + "}}\n" +
                        Step("a", "x: s/o", "$(inputs.x)"),
                    Step("b", "y: flag", "$(!inputs.y)"));
  };
  const std::string bound =
      "class: CommandLineTool, outputs: {o: {type: boolean, outputBinding: {outputEval: ";
  EXPECT_FALSE(differs(bound + "'$(inputs.i && self.length > 0)'}}}"));
  EXPECT_TRUE(differs(bound + "'$(self.length > 0)'}}}"));
  EXPECT_TRUE(differs(bound + "$(inputs.i)}}}, stdout: cwl.output.json"));
  EXPECT_FALSE(
      differs("class: ExpressionTool, outputs: {o: File?}, expression: "
              "'$({o: inputs.i ? {class: \"File\"} : null})'"));
  EXPECT_FALSE(differs("class: Workflow, steps: [], outputs: {o: {outputSource: i}}"));
}

TEST(CwlReader, AToolsOutputIsShownUnderItsStep) {
  TestIndex index(Files("  raw: {run: {class: CommandLineTool, id: count, outputs: {n: int}}}\n" +
                        Step("a", "x: raw/n", "$(inputs.x > 1)")));
  const std::vector<Tree> trees = index.Explain("w.cwl", "tool=a", 1);
  EXPECT_THAT(trees.at(0).nodes,
              testing::Contains(testing::Field(&Tree::Node::condition, "raw.n > 1")));
}

TEST(CwlReader, ReadsNamedTypesAndPackedIds) {
  TestIndex index(
      Texts{{"types.yml", "- {name: Side, type: enum, symbols: ['#Side/l', '#Side/r']}"},
            {"w.cwl", R"(cwlVersion: v1.2
$graph:
- id: '#main'
  class: Workflow
  requirements: [{class: SchemaDefRequirement, types: [$import: types.yml]}]
  inputs:
  - id: '#main/pair'
    type: {type: record, fields: {n: int}}
    default: {n: 0o10}
  - {id: '#main/side', type: types.yml#Side}
  steps:
  - {id: '#main/a', run: a.cwl, in: {x: '#main/side'}, when: $(inputs.x != 'l')}
  - {id: '#main/b', run: b.cwl, in: {x: '#main/side'}, when: $(inputs.x != 'r')}
  - {id: '#main/c', run: c.cwl, in: {x: '#main/pair'}, when: $(inputs.x.n != 8)}
)"}});
  EXPECT_NEAR(index.Score("w.cwl#main", "tool=a tool=c"), 0.5, 1e-6);
  EXPECT_FALSE(index.Matches("w.cwl#main", "tool=a tool=b"));
}

TEST(CwlReader, AFileShowsOnlyWhatWasLoaded) {
  const auto with = [](const std::string& a, const std::string& b) {
    return Together(Step("a", "x: {source: file" + a + "}", "$(inputs.x.contents == 'ok')"),
                    Step("b", "x: {source: file" + b + "}", "$(inputs.x.contents != 'ok')"));
  };
  EXPECT_FALSE(with(", loadContents: true", ", loadContents: true"));
  EXPECT_TRUE(with(", loadContents: true", ""));
  TestIndex index(Files(
      Step("a", "x: {default: {class: File, location: r.gz}}", "$(inputs.x.nameext == '.gz')")));
  EXPECT_TRUE(index.Matches("w.cwl", "tool=a"));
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

TEST(CwlReader, AToolIsNamedByTheProgramsThatItRuns) {
  TestIndex index(Texts{{"w.cwl", Workflow("  s: {run: a.cwl}\n  t: {run: b.cwl}")},
                        {"a.cwl", Tool("[sh, -c]") + "arguments: ['one $(inputs.x || no) | two']"},
                        {"b.cwl", Tool("[]") + R"(arguments:
- {position: 2, prefix: '&&', valueFrom: four, shellQuote: false}
- three
- '; no')"}});
  EXPECT_TRUE(index.Matches("w.cwl", "tool=one tool=two tool=three tool=four"));
  EXPECT_FALSE(index.Matches("w.cwl", "tool=no"));
}

TEST(CwlReader, FollowsMixinsAndInlineIds) {
  TestIndex index(Texts{
      {"w.cwl", Workflow("  $mixin: parts/steps.yml\n  s: {$mixin: parts/step.yml, doc: own}")},
      {"parts/steps.yml", "s: {run: hidden.cwl}\nt: {run: {class: Operation, id: inner}}"},
      {"parts/step.yml", "run: tool\ndoc: replaced"},
      {"parts/tool", "class: CommandLineTool\nbaseCommand: aa"},
      {"other.cwl", Workflow("  s: {run: 'w.cwl#t/run/inner'}")}});
  EXPECT_TRUE(index.Matches("w.cwl", "tool=aa tool=inner doc:own"));
  EXPECT_FALSE(index.Matches("w.cwl", "tool=hidden|doc:replaced"));
  EXPECT_TRUE(index.Matches("other.cwl", "tool=inner"));
  EXPECT_FALSE(index.Matches("other.cwl", "tool=aa"));
}

TEST(CwlReader, SaysWhyAFileGivesNothingUnlessItHoldsTypes) {
  const auto results = TestIndex().Import(
      {{"types.cwl", "- {name: T, type: enum, symbols: [a]}"}, {"odd.cwl", "inputs: []"}});
  EXPECT_THAT(results.at("types.cwl").warnings, IsEmpty());
  EXPECT_THAT(results.at("odd.cwl").warnings, ElementsAre(HasSubstr("odd.cwl:1: no 'class'")));
}

TEST(CwlReader, WarnsAndKeepsTheRest) {
  TestIndex index;
  const auto results = index.Import({{"w.cwl", Workflow("  s: {run: gone.cwl}\n  t: 3\n")},
                                     {"job.yml", "note: needs cwlVersion 1.2"}});
  EXPECT_THAT(results.at("w.cwl").warnings,
              ElementsAre(HasSubstr("w.cwl:13: 'gone.cwl'"), HasSubstr("w.cwl:14: step 't'")));
  EXPECT_EQ(results.at("job.yml").outcome, FileResult::Outcome::kSkipped);
  EXPECT_TRUE(index.Matches("w.cwl", "tool=gone"));
}

TEST(CwlReader, EndlessExpressionsAreUnknown) {
  TestIndex index;
  const auto results = index.Import(
      Files(Step("a", "x: flag", "${ function f() { return [f(), f()] } return f() }") +
            Step("b", "x: flag", "$(false)")));
  EXPECT_THAT(results.at("w.cwl").warnings, IsEmpty());
  std::string doubling = "${ function f0(x) { return !x }";
  for (int i = 1; i < 30; ++i)
    doubling += fmt::format(" function f{0}(x) {{ return f{1}(f{1}(x)) }}", i, i - 1);
  const auto spent =
      index.Import(Files(Step("a", "x: flag", doubling + " return f29(inputs.x) }")));
  EXPECT_THAT(spent.at("w.cwl").warnings, ElementsAre(HasSubstr("too long")));
  EXPECT_TRUE(index.Matches("w.cwl", "tool=a"));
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
  EXPECT_THAT(index.Refusal("f.cwl", Workflow("  s: {$mixin: f.cwl}\n$mixin: f.cwl")),
              HasSubstr("cycle"));
}

}  // namespace
}  // namespace wfsearch
