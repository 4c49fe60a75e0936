#include <fmt/core.h>

#include <cmath>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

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

// The scores of a and b, to two places.
std::pair<double, double> Scores(const std::string& main, const std::string& spec = "") {
  TestIndex index(Texts{{"w.yaml", Workflow(main, spec)}});
  const auto score = [&](const std::string& query) {
    return std::round(index.Score("w.yaml#w", query) * 100) / 100;
  };
  return {score("tool=a"), score("tool=b")};
}

std::string Given(const std::string& name, const std::string& value) {
  return fmt::format("arguments: {{parameters: [{{name: {}, value: \"{}\"}}]}}, ", name, value);
}

// A template that submits a Workflow with this spec.
std::string Submits(const std::string& spec, const std::string& action = "create") {
  return "resource: {action: " + action +
         ", manifest: \"{apiVersion: argoproj.io/v1alpha1, kind: Workflow, spec: {" + spec +
         "}}\"}";
}

TEST(ArgoReader, ConditionsExclude) {
  for (const auto& [first, second] : std::vector<std::pair<std::string, std::string>>{
           {"{{steps.s.outputs.result}} == up", "'down' == '{{ steps.s.outputs.result }}'"},
           {"{{inputs.parameters.x-y}} == up", "{{= inputs.parameters['x-y'] != 'up' }}"},
           {"{{inputs.x}}", "{{inputs.x}} == false"},
           {"{{inputs.x}} > 3", "3 >= {{inputs.x}}"},
           {"{{inputs.x}} > 3", "{{inputs.x}} < 2"},
           {"'run-{{inputs.x}}' == 'run-p'", "{{inputs.x}} == q"},
           {"{{inputs.x}} =~ 'a|b'", "{{inputs.x}} !~ 'a|b'"},
           {"{{inputs.parameters.x}} in (p, q)", "{{=inputs.parameters.x not in ['p', 'q']}}"},
           {"{{inputs.x}} == p && {{inputs.y}} == 1", "!({{inputs.x}} == p) || {{inputs.y}} == 2"},
           {"{{=len(inputs.x) > 0}}", "{{= not (len(inputs['x']) > 0) }}"}})
    EXPECT_FALSE(Together(Steps(first, second))) << first;
}

TEST(ArgoReader, KeepsWhatMayRunTogether) {
  for (const auto& [first, second] : std::vector<std::pair<std::string, std::string>>{
           {"{{inputs.x}} == 1", "'{{inputs.x}}' == '1.0'"},
           {"{{inputs.x}} > 2", "{{inputs.x}} < 3"},
           {"STAGE == prod", "STAGE == test"},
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

TEST(ArgoReader, AShortSequenceIsKnown) {
  const std::string loop = "withSequence: {start: 1, count: 2}";
  EXPECT_EQ(Scores("steps: [[" + Step("a", "{{item}} == 2", loop) + ", " +
                   Step("b", "{{item}} > 2", loop) + "]]"),
            std::pair(1.0, 0.0));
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

TEST(ArgoReader, RecursionEndsWhenAnEarlierStepFails) {
  const auto refusal = [](const std::string& main) {
    return TestIndex().Refusal("w.yaml", Workflow(main));
  };
  EXPECT_EQ(refusal("steps: [[{name: a, template: a}], [{name: s, template: main}]]"), "");
  EXPECT_EQ(refusal("dag: {tasks: [{name: a, template: a}, {name: s, template: main, depends: a, "
                    "when: '{{tasks.a.status}} == Succeeded'}]}"),
            "");
  EXPECT_EQ(refusal("steps: [[{name: a, template: a}], [{name: s, template: back}]]}, "
                    "{name: back, steps: [[{name: s, template: main}]]"),
            "");
  EXPECT_NE(refusal("steps: [[{name: s, template: main}], [{name: a, template: a}]]"), "");
}

TEST(ArgoReader, ValuesAreFollowedThroughCalls) {
  const auto main = [](const std::string& first, const std::string& second) {
    return "steps: [[{name: l, template: left, " + Given("x", first) +
           "}, {name: r, template: right, " + Given("x", second) +
           "}]]}, {name: left, inputs: {parameters: [{name: x}]}, steps: [[" +
           Step("a", "{{inputs.parameters.x}} == p") +
           "]]}, {name: right, inputs: {parameters: [{name: x}]}, steps: [[" +
           Step("b", "{{inputs.parameters.x}} != p") + "]]";
  };
  EXPECT_FALSE(Together(main("{{workflow.parameters.u}}", "{{workflow.parameters.u}}")));
  EXPECT_TRUE(Together(main("{{workflow.parameters.u}}", "{{workflow.parameters.v}}")));
  EXPECT_EQ(Scores(main("'p'", "p")), std::pair(1.0, 0.0));
  EXPECT_EQ(Scores(main("{{workflow.parameters.u}}", "q"), Given("u", "q")), std::pair(0.5, 1.0));
}

TEST(ArgoReader, OutputsAreFollowed) {
  EXPECT_EQ(Scores("steps: [[{name: s, template: pick}], [" +
                       Step("a", "{{steps.s.outputs.parameters.o}} == p") + ", " +
                       Step("b", "{{steps.s.outputs.parameters.o}} != p") +
                       "]]}, {name: pick, script: {}, outputs: {parameters: [{name: o, value: "
                       "'{{workflow.parameters.u}}'}]}",
                   Given("u", "p")),
            std::pair(1.0, 0.5));
}

TEST(ArgoReader, ParametersHaveEnumsAndYamlBooleans) {
  EXPECT_EQ(Scores(Steps("{{workflow.parameters.u}} == q", "{{workflow.parameters.u}} == r"),
                   "arguments: {parameters: [{name: u, value: p, enum: [p, q]}]}, "),
            std::pair(0.5, 0.0));
  EXPECT_EQ(Scores(Steps("{{workflow.parameters.u}}", "!{{workflow.parameters.u}}"),
                   "arguments: {parameters: [{name: u, value: yes}]}, "),
            std::pair(1.0, 0.5));
}

TEST(ArgoReader, StatusFollowsWhen) {
  const auto main = [](const std::string& status, const std::string& more) {
    return "steps: [[" + Step("a", "{{workflow.parameters.u}} == p", more) + "], [" +
           Step("b", "{{steps.a.status}} " + status) + "]]";
  };
  EXPECT_FALSE(Together(main("== Skipped", "")));
  EXPECT_FALSE(Together(main("!= Succeeded", "")));
  EXPECT_TRUE(Together(main("!= Succeeded", "continueOn: {failed: true}")));
  EXPECT_TRUE(Together(main("== Skipped", "withItems: [1, 2]")));
  EXPECT_EQ(Scores(main("== Skipped", ""), Given("u", "p")), std::pair(1.0, 0.5));
}

TEST(ArgoReader, TargetLimitsTheTasks) {
  const auto main = [](const std::string& target) {
    return "dag: {target: '" + target +
           "', tasks: [{name: a, template: a}, {name: b, template: b}, "
           "{name: c, template: c, depends: a}]}";
  };
  EXPECT_EQ(Scores(main("c")), std::pair(1.0, 0.0));
  EXPECT_EQ(Scores(main("b c")), std::pair(1.0, 1.0));
  EXPECT_EQ(Scores(main("{{workflow.parameters.u}}"), Given("u", "b")), std::pair(0.5, 1.0));
}

TEST(ArgoReader, ComputedNames) {
  const auto main = [](const std::string& name, const std::string& more = "") {
    return "steps: [[{name: s, template: '" + name + "', " + more + "}]]";
  };
  EXPECT_EQ(Scores(main("{{item}}", "withItems: [a, c]")), std::pair(1.0, 0.0));
  EXPECT_EQ(Scores(main("{{item.t}}", R"(withParam: '[{"t": "b"}]')")), std::pair(0.0, 1.0));
  EXPECT_EQ(Scores(main("{{workflow.parameters.u}}"), Given("u", "b")), std::pair(0.5, 1.0));
  EXPECT_EQ(
      Scores(main("{{item}}", "withParam: '{{workflow.parameters.u}}'"), Given("u", R"([\"a\"])")),
      std::pair(1.0, 0.5));
  EXPECT_FALSE(Together(main("{{workflow.parameters.u}}")));
  EXPECT_TRUE(Together(main("{{item}}", "withParam: '{{workflow.parameters.u}}'")));

  TestIndex index(Texts{
      {"lib.yaml", Resource("WorkflowTemplate", "lib-p", "templates: [{name: t}]")},
      {"w.yaml", Workflow("steps: [[{name: s, templateRef: {name: 'lib-{{workflow.parameters.u}}', "
                          "template: t}}]]",
                          Given("u", "p"))}});
  EXPECT_TRUE(index.Matches("w.yaml#w", "tool=t"));
  index.Import({{"q.yaml", Resource("WorkflowTemplate", "lib-q",
                                    "templates: [{name: t, container: {image: other}}]")}});
  EXPECT_NEAR(index.Score("w.yaml#w", "other"), 0.5, 1e-6);
  EXPECT_THAT(index.Import({{"lib.yaml", "{}"}}).at("w.yaml").warnings,
              ElementsAre(HasSubstr("cannot find the WorkflowTemplate 'lib-p'")));
}

TEST(ArgoReader, AnImageBelongsToTheCallThatNamesIt) {
  const std::string library = Resource(
      "WorkflowTemplate", "lib",
      "templates: [{name: run, inputs: {parameters: [{name: i, value: alpine}]}, container: "
      "{image: 'lab/{{inputs.parameters.i}}'}}, {name: wrap, inputs: {parameters: [{name: j}]}, "
      "steps: [[{name: s, template: run, " +
          Given("i", "{{inputs.parameters.j}}") + "}]]}]");
  TestIndex index(
      Texts{{"lib.yaml", library},
            {"w.yaml", Workflow("steps: [[{name: s, when: '{{inputs.x}}', templateRef: {name: lib, "
                                "template: run}, withItems: [salmon, star], " +
                                    Given("i", "{{item}}") +
                                    "}, {name: r, when: '!{{inputs.x}}', templateRef: {name: lib, "
                                    "template: wrap}, " +
                                    Given("j", "{{workflow.parameters.u}}") + "}]]",
                                Given("u", "kallisto"))}});
  EXPECT_TRUE(index.Matches("w.yaml#w", "salmon star"));
  EXPECT_TRUE(index.Matches("w.yaml#w", "kallisto"));
  EXPECT_FALSE(index.Matches("w.yaml#w", "kallisto star"));
  EXPECT_FALSE(index.Matches("w.yaml#w", "alpine"));
  EXPECT_TRUE(index.Matches("lib.yaml#lib", "alpine"));
}

TEST(ArgoReader, ContainersHaveNamesAndCommands) {
  TestIndex index(Texts{{"w.yaml", Workflow("containerSet: {containers: [{name: unpack, command: "
                                            "[/bin/tar]}, {name: check, command: [sh, -c]}]}")}});
  EXPECT_TRUE(index.Matches("w.yaml#w", "unpack check tool=tar"));
  EXPECT_FALSE(index.Matches("w.yaml#w", "tool=sh"));
}

TEST(ArgoReader, AChildWorkflowHasItsOwnParameters) {
  const std::string library =
      Resource("WorkflowTemplate", "lib",
               Given("u", "p") + "entrypoint: t, templates: [{name: t, " +
                   Steps("{{workflow.parameters.u}} == p", "{{workflow.parameters.u}} != p") +
                   "}, {name: a}, {name: b}]");
  const auto runs = [&](const std::string& more, const std::string& query,
                        const std::string& action = "create") {
    const std::string parent =
        Workflow(Submits("workflowTemplateRef: {name: lib}, " + more, action), Given("u", "q"));
    return TestIndex(Texts{{"lib.yaml", library}, {"w.yaml", parent}}).Score("w.yaml#w", query);
  };
  EXPECT_NEAR(runs("", "tool=a"), 1, 1e-6);
  EXPECT_EQ(runs("", "tool=b"), 0);
  EXPECT_EQ(runs("", "tool=a", "delete"), 0);
  const std::string passed =
      "arguments: {parameters: [{name: u, value: {{workflow.parameters.u}} }]}";
  EXPECT_NEAR(runs(passed, "tool=a"), 0.5, 1e-6);
  EXPECT_NEAR(runs(passed, "tool=b"), 1, 1e-6);
}

TEST(ArgoReader, AChildMayBeWrittenOutOrBeItsParent) {
  TestIndex index(
      Texts{{"w.yaml", Workflow(Submits("entrypoint: fit, templates: [{name: fit}]"))},
            {"self.yaml", Resource("WorkflowTemplate", "self",
                                   "entrypoint: t, templates: [{name: t, " +
                                       Submits("workflowTemplateRef: {name: self}") + "}]")}});
  EXPECT_TRUE(index.Matches("w.yaml#w", "tool=main tool=fit"));
  EXPECT_TRUE(index.Matches("self.yaml#self", "tool=t"));
}

TEST(ArgoReader, AWorkflowOverridesTheParametersOfItsTemplate) {
  TestIndex index(Texts{
      {"lib.yaml",
       Resource("WorkflowTemplate", "lib",
                Given("u", "p") + "entrypoint: t, templates: [{name: t, " +
                    Steps("{{workflow.parameters.u}} == p", "{{workflow.parameters.u}} != p") +
                    "}, {name: a}, {name: b}]")},
      {"w.yaml", Resource("Workflow", "w", Given("u", "q") + "workflowTemplateRef: {name: lib}")}});
  EXPECT_NEAR(index.Score("lib.yaml#lib", "tool=b"), 0.5, 1e-6);
  EXPECT_NEAR(index.Score("w.yaml#w", "tool=b"), 1, 1e-6);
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
  const auto results = index.Import(
      {{"helm.yaml", "{{- if .Values.on }}\n" + good + "{{- end }}\n"},
       {"patch.yaml", Resource("CronWorkflow", "w", "suspend: true")},
       {"typo.yaml", Resource("workflow", "w", "entrypoint: t, templates: [{name: t}]")},
       {"other.yaml", "kind: ConfigMap"}});
  EXPECT_THAT(results.at("helm.yaml").warnings, ElementsAre(HasSubstr("no Chart.yaml")));
  EXPECT_THAT(results.at("patch.yaml").warnings, ElementsAre(HasSubstr("taken for a patch")));
  EXPECT_THAT(results.at("typo.yaml").warnings, ElementsAre(HasSubstr("kind 'workflow'")));
  EXPECT_THAT(results.at("other.yaml").warnings, IsEmpty());
  EXPECT_EQ(index.Match("tool=a"), Ids{});
  EXPECT_THAT(index.Refusal("cut.yaml", good.substr(0, good.size() - 9)), HasSubstr("YAML"));
  EXPECT_THAT(index.Refusal("bare.yaml", Resource("Workflow", "w", "entrypoint: main")),
              HasSubstr("no templates"));
  EXPECT_THAT(index.Refusal("deep.yaml", Workflow(Steps(std::string(999, '('), ""))),
              HasSubstr("limit of 200"));
}

}  // namespace
}  // namespace wfsearch
