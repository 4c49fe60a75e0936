#include <fmt/core.h>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::HasSubstr;

std::string Resource(const std::string& kind, const std::string& name, const std::string& spec) {
  return fmt::format(
      "apiVersion: argoproj.io/v1alpha1\nkind: {}\nmetadata: {{name: {}}}\nspec: {{{}}}\n", kind,
      name, spec);
}

// The workflow w.yaml#w, whose entrypoint has the fields `main`, with the tools a, b and c.
std::string Workflow(const std::string& main, const std::string& spec = "") {
  return Resource("Workflow", "w",
                  spec + "entrypoint: main, templates: [{name: main, " + main +
                      "}, {name: a, container: {image: lab/aligner}}, {name: b, script: {}}, "
                      "{name: c, suspend: {}}]");
}

std::string Step(const std::string& tool, const std::string& when, const std::string& more = "") {
  return fmt::format("{{name: {0}, template: {0}, when: \"{1}\", {2}}}", tool, when, more);
}

std::string Steps(const std::string& first, const std::string& second) {
  return "steps: [[" + Step("a", first) + ", " + Step("b", second) + "]]";
}

// Whether a and b can run together, given that each can run.
bool Together(const std::string& main, const std::string& spec = "") {
  TestIndex index(Texts{{"w.yaml", Workflow(main, spec)}});
  EXPECT_TRUE(index.Matches("w.yaml#w", "tool=a")) << main;
  EXPECT_TRUE(index.Matches("w.yaml#w", "tool=b")) << main;
  return index.Matches("w.yaml#w", "tool=a tool=b");
}

TEST(ArgoReader, ConditionsExclude) {
  for (const auto& [first, second] : std::vector<std::pair<std::string, std::string>>{
           {"{{steps.s.outputs.result}} == up", "'down' == '{{ steps.s.outputs.result }}'"},
           {"{{inputs.parameters.x-y}} == up", "{{= inputs.parameters['x-y'] != 'up' }}"},
           {"{{inputs.x}}", "{{inputs.x}} == false"},
           {"{{inputs.x}} > 3", "3 >= {{inputs.x}}"},
           {"{{inputs.x}} =~ 'a|b'", "{{inputs.x}} !~ 'a|b'"},
           {"{{inputs.x}} in (p, q)", "{{=inputs.x not in ['p', 'q']}}"},
           {"{{inputs.x}} == p && {{inputs.y}} == 1", "!({{inputs.x}} == p) || {{inputs.y}} == 2"},
           {"{{=len(inputs.x) > 0}}", "{{= not (len(inputs['x']) > 0) }}"}})
    EXPECT_FALSE(Together(Steps(first, second))) << first;
}

TEST(ArgoReader, DoubtfulConditionsAreIndependent) {
  for (const auto& [first, second] : std::vector<std::pair<std::string, std::string>>{
           {"{{inputs.x}} == 1", "'{{inputs.x}}' == '1.0'"},
           {"{{inputs.x}} == true", "{{inputs.x}} != 'true'"},
           {"{{workflow.outputs.parameters.x}} == p", "{{workflow.outputs.parameters.x}} == q"},
           {"{{=sprig.randInt(0, 2) == 0}}", "{{=sprig.randInt(0, 2) == 1}}"},
           {"{{inputs.x}} == @", "{{inputs.x}} != @"}})
    EXPECT_TRUE(Together(Steps(first, second))) << first;
}

TEST(ArgoReader, LoopsChooseAnew) {
  EXPECT_TRUE(Together("steps: [[" + Step("a", "{{item}} == p", "withItems: [p, q]") + ", " +
                       Step("b", "{{item}} != p", "withParam: '{{inputs.l}}'") + "]]"));
  EXPECT_FALSE(Together("steps: [[" + Step("a", "{{inputs.x}} == p", "withSequence: {count: 2}") +
                        ", " + Step("b", "{{inputs.x}} != p") + "]]"));
  const std::string on_result = Steps("{{steps.s.status}} == p", "{{steps.s.status}} != p");
  EXPECT_TRUE(Together("retryStrategy: {}, " + on_result));
  EXPECT_TRUE(Together(on_result, "retryStrategy: {limit: 2}, "));
  EXPECT_FALSE(Together("retryStrategy: {}, " + Steps("{{inputs.x}}", "!{{inputs.x}}")));
}

TEST(ArgoReader, DependsOnResults) {
  const auto dag = [](const std::string& c, const std::string& a, const std::string& b) {
    return Together("dag: {tasks: [{name: a, template: a, depends: '" + a +
                    "'}, {name: b, template: b, depends: '" + b + "'}, {name: c, template: c, " +
                    c + "}]}");
  };
  EXPECT_FALSE(dag("", "c.Succeeded", "c.Failed"));
  EXPECT_FALSE(dag("", "c", "c.Failed || c.Errored"));
  EXPECT_FALSE(dag("", "c", "a.Omitted"));
  EXPECT_FALSE(dag("when: '{{inputs.x}}'", "c.Succeeded", "c.Skipped"));
  EXPECT_TRUE(dag("when: '{{inputs.x}}'", "c", "c.Skipped"));
  EXPECT_TRUE(dag("continueOn: {failed: true}", "c", "c.Failed"));
  EXPECT_TRUE(dag("withItems: [1, 2]", "c.AnySucceeded", "c.Failed"));
  EXPECT_TRUE(dag("", "b", "a"));
  EXPECT_TRUE(dag("", "missing", "c &&"));
}

TEST(ArgoReader, RecursionMustBeAbleToEnd) {
  const auto refusal = [](const std::string& more) {
    return TestIndex().Refusal("w.yaml",
                               Workflow("steps: [[{name: s, template: main, " + more + "}]]"));
  };
  EXPECT_EQ(refusal("when: '{{steps.s.outputs.result}} < 3'"), "");
  EXPECT_EQ(refusal("withParam: '{{inputs.parameters.children}}'"), "");
  EXPECT_EQ(
      refusal("withSequence: {start: 1, end: '{{inputs.parameters.n}}'}, when: '{{item}} > 1'"),
      "");
  EXPECT_NE(refusal(""), "");
}

TEST(ArgoReader, DefaultsSetScores) {
  TestIndex index(Texts{
      {"w.yaml", Workflow("inputs: {parameters: [{name: x, default: p}]}, " +
                              Steps("{{inputs.parameters.x}} == p", "{{inputs.parameters.x}} == q"),
                          "arguments: {parameters: [{name: x, value: q}]}, ")}});
  EXPECT_NEAR(index.Score("w.yaml#w", "tool=a"), 0.5, 1e-6);
  EXPECT_NEAR(index.Score("w.yaml#w", "tool=b"), 1, 1e-6);
}

TEST(ArgoReader, HandlersHooksAndInlineTemplates) {
  TestIndex index(Texts{
      {"w.yaml", Workflow("steps: [[{name: own, inline: {container: {image: lab/sorter}}, hooks: "
                          "{up: {template: b, expression: 'steps.own.status == \"Running\"'}}}]]",
                          "onExit: a, hooks: {exit: {template: c}}, ")}});
  EXPECT_TRUE(index.Matches("w.yaml#w", "tool=own sorter aligner tool=b tool=c"));
}

TEST(ArgoReader, ReferencesFindTheNearestTemplate) {
  const auto library = [](const std::string& image) {
    return Resource("WorkflowTemplate", "lib",
                    "templates: [{name: t, container: {image: " + image + "}}, {name: u}]");
  };
  const std::string user = Workflow(
      "steps: [[{name: s, templateRef: {name: lib, template: t}}, "
      "{name: r, templateRef: {name: lib, template: lost, clusterScope: true}}]]");
  TestIndex index(
      Texts{{"a/lib.yaml", library("remote")},
            {"b/lib/lib.yaml", library("close")},
            {"b/w.yaml", user},
            {"c/both.yaml", user + "---\n" + library("inside")},
            {"b/cron.yaml",
             Resource("CronWorkflow", "cron",
                      "workflowSpec: {entrypoint: t, workflowTemplateRef: {name: lib}}")}});
  EXPECT_TRUE(index.Matches("b/w.yaml#w", "close tool=lost"));
  EXPECT_TRUE(index.Matches("c/both.yaml#w", "inside"));
  EXPECT_TRUE(index.Matches("b/cron.yaml#cron", "tool=t"));
  EXPECT_FALSE(index.Matches("b/cron.yaml#cron", "tool=u"));
  EXPECT_TRUE(index.Matches("a/lib.yaml#lib", "tool=u"));
  EXPECT_FALSE(index.Matches("a/lib.yaml#lib", "tool=t tool=u"));
}

TEST(ArgoReader, ListsAndGeneratedNames) {
  const std::string item = R"({"apiVersion": "argoproj.io/v1alpha1", "kind": "Workflow",
      "metadata": {"generateName": "job-", "annotations": {"workflows.argoproj.io/title": "Tides"}},
      "spec": {"entrypoint": "t", "templates": [{"name": "t"}]}})";
  TestIndex index(Texts{{"l.JSON", R"({"kind": "List", "items": [)" + item + "," + item + "]}"}});
  EXPECT_TRUE(index.Matches("l.JSON#job", "title:tides tool=t"));
  EXPECT_TRUE(index.Matches("l.JSON#job~2", "tool=t"));
}

TEST(ArgoReader, RefusesOnlyBrokenWorkflows) {
  const std::string good = Workflow(Steps("", ""));
  TestIndex index;
  EXPECT_EQ(index.Refusal("helm.yaml", "{{- if .Values.on }}\n" + good + "{{- end }}\n"), "");
  EXPECT_EQ(index.Refusal("patch.yaml", Resource("CronWorkflow", "w", "suspend: true")), "");
  EXPECT_EQ(index.Match("tool=a"), Ids{});
  EXPECT_THAT(index.Refusal("cut.yaml", good.substr(0, good.size() - 9)), HasSubstr("YAML"));
  EXPECT_THAT(index.Refusal("bare.yaml", Resource("Workflow", "w", "entrypoint: main")),
              HasSubstr("no templates"));
  EXPECT_THAT(index.Refusal("deep.yaml", Workflow(Steps(std::string(999, '('), ""))),
              HasSubstr("limit of 200"));
}

}  // namespace
}  // namespace wfsearch
