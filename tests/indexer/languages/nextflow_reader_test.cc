#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "indexer/languages/nextflow/reader.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::string kProcesses = R"(
process A { script: "a" }
process B { script: "b" }
process C { script: "c" }
)";

// Whether A and B can both run in a workflow with this body. Each must be able to run alone.
bool Together(const std::string& body, const std::string& before = "") {
  TestIndex index(Texts{{"main.nf", kProcesses + before + "\nworkflow {\n" + body + "\n}\n"}});
  EXPECT_TRUE(index.Matches("main.nf", "tool=A")) << body;
  EXPECT_TRUE(index.Matches("main.nf", "tool=B")) << body;
  return index.Matches("main.nf", "tool=A tool=B");
}

flow::File Read(const std::string& text) {
  SourceTree tree;
  tree.Add("main.nf", text);
  flow::Terms terms;
  flow::File file = MakeNextflowReader(tree, terms)->Read("main.nf").value_or(flow::File());
  file.units.clear();
  return file;
}

double Score(const std::string& body, const std::string& config,
             const std::string& query = "tool=A") {
  TestIndex index(Texts{{"main.nf", kProcesses + "workflow {\n" + body + "\n}\n"},
                        {"nextflow.config", config}});
  return index.Score("main.nf", query);
}

std::string Times(const std::string& text, int count) {
  std::string result;
  for (int i = 0; i < count; ++i) result += text;
  return result;
}

TEST(NextflowReader, BranchesExcludeEachOther) {
  for (const char* body : {
           "if (params.x) A(ch)\nelse\n B(ch)",
           "if (params.x) { ch | A }\n// why\nelse if (params.y) { ch\n | map { it }\n | B }",
           "out = params.x ? A(ch) : B(ch)",
           "ch | (params.x ? A : B)",
           "if (params.x in ['a', 'c']) A()\nif (params['x'] == 'b') B()",
           "def some = ['a', 'c']\nif (some.contains(params.x)) A()\nif (params.x == 'b') B()",
           "def on = params.x && !params.y\nif (on) A()\nif (params.y) B()",
           "if (!params.x & !params.y) A()\nif (params.y) B()",
           "t = 'a'\nif (params.x) t = 'b'\nif (t == 'a') A()\nif (params.x) B()",
           "if (params.x.split(',').contains('a')) A()\nif (!params.x.split(',').contains('a')) "
           "B()",
           "switch (params.x) { case 'a': A(); break\n default: B() }",
           "switch (params.x) { case 'a': if (params.y) { A(); break }\n case 'b': B() }",
           "if (params.x) { A(); return }\nB()",
           "for (s in list) { if (params.x) A(s) else B(s) }",
           "l = []\nif (params.x) l << 'a'\nif ('a' in l) A()\nif (!params.x) B()",
           "l = []\nif (params.x) l += 'a'\nif (l.size() > 0) A()\nif (!params.x) B()",
           "m = [on: false]\nif (params.x) m.on = true\nif (m.on) A()\nif (!params.x) B()",
           "if (['a', 'c'].any { it == params.x }) A()\nif (params.x == 'b') B()",
           "if (\"$params.x\" == 'a') A()\nif (params.x == 'b') B()",
           "step = params.x ? A : B\nstep(ch)",
           "A(ch.filter { params.x && it.ok })\nif (!params.x) B()",
           "r = ch.branch { a: params.x\n b: true }\nA(r.a)\nB(r.b)",
           "c = params.x ? ch : Channel.empty()\nA(ch.join(c))\nif (!params.x) B()",
           "c = params.x ? C(ch) : []\nif (!c) A()\nif (params.x) B()",
           "if (params.x) { C(ch)\n p = C } else { B()\n p = [out: Channel.empty()] }\nA(p.out)",
           "if (params.n in 1..3) A()\nif (params.n > 5) B()",
           "c = params.x ? ch : Channel.empty()\nA(c.concat(c))\nif (!params.x) B()",
           "l = params.x.tokenize(',')\nl << 'c'\nif (params.x == 'a') A()\nif (params.x == 'b') "
           "B()",
           "assert !(params.x && params.y) : 'no'\nif (params.x) A()\nif (params.y) B()",
           "if (params.x && params.y) throw new Exception('no')\nif (params.x) A()\n"
           "if (params.y) B()",
       }) {
    EXPECT_FALSE(Together(body)) << body;
  }
}

TEST(NextflowReader, KeepsWhatCanRunTogether) {
  for (const char* body : {
           "ch | C | (A & B)",
           "ch.branch { a: it.x\n b: true }.set { r }\nA(r.a)\nB(r.b)",
           "switch (params.x) { case 'a': A()\n case 'b': B(); break }",
           "x = params.x\nif (x) A()\nx = params.y\nif (!x) B()",
           "x = params.x\nif (x) A()\nif (params.y) { x = false }\nif (!x) B()",
           "l = []\nm = l\nif (!l.contains('a')) A()\nm << 'a'\nif (l.contains('a')) B()",
           "l = []\nm = [k: l]\nif (!l) A()\nm.k << 'a'\nif (l) B()",
           "l = []\nm = params.x ? l : []\nif (!l) A()\nm.add('a')\nif (l) B()",
           "l = []\nif (!l) A()\nUtils.fill(l)\nif (l) B()",
           "l = []\nif (!l) A()\nlist.each { l << it }\nif (l) B()",
           "m = [:]\nif (!m.k) A()\nm.with { k = 1 }\nif (m.k) B()",
           "if (!params.x) A()\nUtils.override(params, 'x', 1)\nif (params.x) B()",
           "x = 1\ny = 1\nwhile (more()) { if (y == 1) A() else B()\n y = x\n x = 2 }",
           "x = false\nA(ch.filter { x })\nx = true\nB()",
           "x = false\nch.subscribe { x = true }\nA(ch.filter { x })\nB()",
           "x = 0\ntry { x = 1; risk(); x = 2 } catch (e) { }\nif (x == 1) A()\nB()",
           "try { if (params.x && params.y) error 'no' } catch (e) { }\nif (params.x) A()\n"
           "if (params.y) B()",
           "o: for (i in [1, 2]) { for (j in [1]) { if (i == 1) continue o }\n A() }\nB()",
           "steps = [a: { A() }, b: { B() }]\nsteps[params.x]()\nsteps[params.y].call()",
           "A(ch.join(Channel.empty(), remainder: true))\nB(Channel.empty().count())",
           "if (params.x*.size() == [1]) A()\nif (params.x.size() == 2) B()",
           "if (!params.x) { A(); params.x = 1 }\nif (params.x) B()",
           "for (s in list) { if (s.paired) A(s) else B(s) }",
           "list.each { if (it == 'a') A() else B() }",
           "first = true\nwhile (more()) { if (first) A() else B()\n first = false }",
           "x = false\nf = { if (x) A() }\nx = true\nf()\nB()",
           "try { A() } catch (Exception e) { B() }",
           "switch (params.x) { case 'a': { A(); B(); break }\n default: C() }",
           "{ -> A() }()\nB()",
           "this.A()\nn = 'B'\nthis.\"$n\"()",
           "f = this.&A\nf()\nB()",
           "(params.x == 'a') | A\nB()",
           "boolean x = params.a\nif (x == true) A()\nif (params.a == 'k') B()",
           "if (!params.x?.toString()) A()\nif (params.x == null) B()",
           "l = [1, 2]\nif (l[0] == 1) A()\nl.reverse(true)\nif (l[0] == 2) B()",
           "m = [:]\nif (!m.a) A()\nm.get('a', 1)\nif (m.a) B()",
           "m = [:]\nif (!m.a) A()\nm.merge('a', 1) { a, b -> a }\nif (m.a) B()",
           "l = []\nif (!l) A()\nf = l.&add\nf(1)\nif (l) B()",
           "f = { a, b = false -> if (b) A() }\nf(*[1, true])\nB()",
           "if (roll()) A()\nif (!roll()) B()",
           "if (params.x == 'false') A()\nif (params.x) B()",
       }) {
    EXPECT_TRUE(Together(body)) << body;
  }
}

TEST(NextflowReader, FollowsHelperFunctions) {
  const std::string helpers = R"(
def pick(String tool) { if (tool == 'a') return A()
  B() }
def wants(tool) { params.tool == tool }
def again(n) { if (n == 0) A() else { B(); again(n - 1) } })";
  EXPECT_FALSE(Together("pick(params.tool)", helpers));
  EXPECT_TRUE(Together("pick(params.one)\npick(params.two)", helpers));
  EXPECT_FALSE(Together("if (wants('a')) A()\nif (wants('b')) B()", helpers));
  EXPECT_TRUE(Together("again(params.n)", helpers));
}

TEST(NextflowReader, AFunctionDoesNotSeeWhatAWorkflowAssigns) {
  EXPECT_TRUE(Together("x = 2\nif (x == 2) A()\nf()", "x = 1\ndef f() { if (x == 1) B() }"));
}

TEST(NextflowReader, AWorkflowSeesParametersThatItsCallerChanged) {
  EXPECT_TRUE(
      Together("if (!params.x) A()\nparams.x = true\nS()", "workflow S { if (params.x) B() }"));
  EXPECT_TRUE(Together("if (!('b' in params.l)) A()\nparams.l << 'b'\nS()",
                       "workflow S { if ('b' in params.l) B() }"));
  TestIndex index(Texts{{"main.nf", kProcesses + R"(
workflow S { if (params.qc.on) B() }
workflow { if (!params.qc.on) A()
  params.qc.on = true
  S() })"},
                        {"nextflow.config", "params.qc.on = false"}});
  EXPECT_TRUE(index.Matches("main.nf", "tool=A tool=B"));
}

TEST(NextflowReader, AnEmittedValueIsAChannel) {
  EXPECT_TRUE(Together("S()\nif (S.out.f) A()\nB()", "workflow S { main: f = false\n emit: f }"));
}

TEST(NextflowReader, AnInputMayBeNamedLikeASectionOfAProcess) {
  EXPECT_FALSE(Together("S(params.x)\nif (params.x == 'b') B()",
                        "workflow S { take:\n input: String\n main: if (input == 'a') A() }"));
}

TEST(NextflowReader, AWorkflowsErrorMayBeCaught) {
  EXPECT_TRUE(Together("try { S() } catch (e) { }\nif (params.x) A()\nB()",
                       "workflow S { if (params.x) error 'no' }"));
}

TEST(NextflowReader, ProcessesMayPickDifferentItemsOfOneChannel) {
  TestIndex index(Texts{{"main.nf", R"(
process A { input: val m
  when: m == 'a'
  script: "a" }
process B { input: val m
  when: m == 'b'
  script: "b" }
workflow S { take: x
  main: A(x); B(x) }
workflow SETTING { A(params.m); B(params.m) }
workflow { c = Channel.of('a', 'b'); A(c); B(c) })"}});
  EXPECT_THAT(index.Match("tool=A tool=B"), testing::UnorderedElementsAre("main.nf", "main.nf#S"));
}

TEST(NextflowReader, AParamsBlockHoldsInModulesIncludedBeforeIt) {
  TestIndex index(
      Texts{{"main.nf", "include { S } from './s'\nparams { x: Boolean = true }\nworkflow { S() }"},
            {"s.nf", kProcesses + "workflow S { if (params.x) A() }"}});
  EXPECT_EQ(index.Score("main.nf", "tool=A"), 1);
}

TEST(NextflowReader, TheSchemaLimitsAParameterOfTheScript) {
  TestIndex index(Texts{{"main.nf", kProcesses + R"(
params.x = 'b'
workflow { validateParameters()
  if (params.x != 'a') A()
  if (params.x != 'b') B() })"},
                        {"nextflow_schema.json",
                         R"({"required": ["x"], "properties": {"x": {"enum": ["a", "b"]}}})"}});
  EXPECT_EQ(index.Score("main.nf", "tool=A"), 1);
  EXPECT_EQ(index.Score("main.nf", "tool=B"), 0.5);
  EXPECT_FALSE(index.Matches("main.nf", "tool=A tool=B"));
}

TEST(NextflowReader, CodeInTheConfigurationMayTurnAProcessOn) {
  for (const std::string config : {
           "def on = false\nif (params.m == 'b') { on = true }\nprocess.ext.when = on",
           "def l = []\nif (params.m == 'b') l << 1\nprocess.ext.when = 1 in l",
           "def m = [on: false]\nif (params.m == 'b') m.on = true\nprocess.ext.when = m.on",
           "process.ext.when = false\nswitch (params.m) { case 'b': includeConfig 'b.config' }",
           "includeConfig \"${params.m}.config\"",
       }) {
    TestIndex index(Texts{{"main.nf", "process A { when: task.ext.when\n'a' }\nworkflow { A() }"},
                          {"nextflow.config", "params.m = 'a'\n" + config},
                          {"a.config", "process.ext.when = false"},
                          {"b.config", "process.ext.when = true"}});
    EXPECT_EQ(index.Score("main.nf", "tool=A"), 0.5) << config;
  }
}

TEST(NextflowReader, StringsAndCommentsHideCode) {
  TestIndex index(Texts{{"main.nf", "#!/usr/bin/env nextflow\n" + kProcesses + R"nf(
workflow {
  /* B() } */ // B() {
  a = "${ x.collect { "}${it}'" } } B()"
  b = '''B() ${ ''' + """ \""" { """
  c = x =~ /B\(\/[{"]$/
  d = $/ B() ' $$ /$
  e = (4) / 2; A(); f = e / 2
})nf"}});
  EXPECT_TRUE(index.Matches("main.nf", "tool=A"));
  EXPECT_FALSE(index.Matches("main.nf", "tool=B"));
}

TEST(NextflowReader, FollowsIncludesAndReadsMeta) {
  TestIndex index(Texts{
      {"main.nf", R"(
include { A as FIRST; B } from './lib/tools-1.2' addParams(x: 1)
include { SUB } from "${projectDir}/sub"
include { validate } from 'plugin/nf-schema'
include { LOST } from './missing'
workflow { validate(); FIRST(); SUB(); LOST() })"},
      {"lib/tools-1.2.nf", kProcesses},
      {"sub/main.nf", "include { D } from \"$moduleDir/d\"\nworkflow SUB { take: x\nmain: D(x) }"},
      {"sub/d/main.nf", "process D {\ncontainer \"${ x == 'y' ? 'example/dtool:1' : 'b/c' }\"\n}"},
      {"sub/d/meta.yml", "description: Counts zebras\nkeywords: [savanna]\n"}});
  EXPECT_TRUE(index.Matches("main.nf", "tool=A tool=D tool=LOST zebras tag:savanna dtool"));
  for (const char* query : {"tool=FIRST", "tool=B", "tool=validate"})
    EXPECT_FALSE(index.Matches("main.nf", query)) << query;
  EXPECT_THAT(index.Match("tool=D"), ::testing::UnorderedElementsAre("main.nf", "sub/main.nf#SUB"));
}

TEST(NextflowReader, ScoresFollowDefaults) {
  TestIndex index(Texts{
      {"main.nf", kProcesses + R"(
params.tool = 'b'
params.extra = false
workflow { if (params.tool == 'a') A() else B()
  if (params.extra) C() })"},
      {"nextflow.config", "includeConfig 'more.config'\nprofiles { t { params.tool = 'b' } }"},
      {"more.config", "params { tool = 'a' }\nincludeConfig 'nextflow.config'"}});
  EXPECT_NEAR(index.Score("main.nf", "tool=A"), 1, 1e-6);
  EXPECT_NEAR(index.Score("main.nf", "tool=B"), 0.5, 1e-6);
  EXPECT_NEAR(index.Score("main.nf", "tool=B tool=C"), 0.25, 1e-6);
}

TEST(NextflowReader, DefaultsAreComputedThroughTextsAndLists) {
  const std::string config = "params { tools = 'Vep, manta'\n n = 3\n qc { skip = true } }";
  for (const char* test :
       {"params.tools.split(',').collect { it.trim().toLowerCase() }.contains('manta')",
        "'Vep' in params.tools.tokenize(',')", "params.tools =~ /man/", "params.n + 1 >= 4",
        "params.tools.split(/,/)*.trim().intersect(['manta', 'x'])", "params.qc.skip.toBoolean()",
        "\"k${params.n}\".equals('k3')", "!params.missing", "params.get('n') == 3",
        "params.getOrDefault('k', 1) == 1", "params.tools.split(',').first() == 'Vep'",
        "'Vep' in (params.tools.split(',') as Set)",
        "params.tools.tokenize(',').unique().contains('Vep')"}) {
    EXPECT_EQ(Score(fmt::format("if ({}) A() else B()", test), config), 1) << test;
    EXPECT_EQ(Score(fmt::format("if ({}) B() else A()", test), config), 0.5) << test;
  }
}

TEST(NextflowReader, ConfigurationIsReadAsShipped) {
  const std::string body = "if (params.x) A()";
  EXPECT_EQ(Score(body, "params.y = 1\nif (params.y == 1) { params.x = true }"), 1);
  EXPECT_EQ(Score(body, "params.y = 2\nif (params.y == 1) { params.x = true }"), 0.5);
  EXPECT_EQ(Score(body, "profiles { standard { params.x = true } }"), 1);
  EXPECT_EQ(Score(body, "profiles { test { params.x = true } }"), 0.5);
  EXPECT_EQ(Score(body, "params\n{\n x = true\n}"), 1);
  EXPECT_EQ(Score(body, "params = [x: true]"), 1);
  EXPECT_EQ(Score(body, "params { s { a = true\n b = params.s.a }\n x = params.s.b }"), 1);
  EXPECT_EQ(Score(body, "def on = true\nparams { y = on\n x = params.y }"), 1);
}

TEST(NextflowReader, SelectorsRankAsInNextflow) {
  const auto score = [](const std::string& config) {
    const std::string step =
        "process A {\nlabel 'big'\nwhen: task.ext.when == null || task.ext.when\n"
        "script: 'a' }";
    TestIndex index(Texts{{"main.nf",
                           "include { A as STEP } from './a'\nworkflow SUB { STEP() }\n"
                           "workflow { SUB() }"},
                          {"a.nf", step},
                          {"nextflow.config", config}});
    return index.Score("main.nf", "tool=A");
  };
  const Ids weak_to_strong = {
      "ext.when = ON", "withLabel: big { ext.when = ON }", "withName: 'X|A' { ext.when = ON }",
      "withName: STEP { ext = [when: ON] }", "withName: '.*:STEP' { ext.when = { ON } }"};
  for (size_t i = 1; i < weak_to_strong.size(); ++i) {
    for (const bool on : {false, true}) {
      const auto with = [&](size_t which, bool value) {
        return absl::StrReplaceAll(weak_to_strong[which], {{"ON", value ? "true" : "false"}});
      };
      EXPECT_EQ(score("process {\n" + with(i, on) + "\n" + with(i - 1, !on) + "\n}"), on ? 1 : 0)
          << i;
    }
  }
  EXPECT_EQ(score("process { withName: 'OTHER:STEP' { ext.when = false } }"), 1);
  EXPECT_EQ(score("process { withName: '!B' { ext.when = false } }"), 0);
  EXPECT_EQ(score("process.ext.when = false\nprofiles { all { process.ext.when = true } }"), 0.5);
}

TEST(NextflowReader, AWorkflowMayChangeTheListThatItTakes) {
  EXPECT_TRUE(Together("l = []\nif (!l) A()\nFILL(l)\nif (l) B()",
                       "def fill(x) { x << 1 }\nworkflow FILL { take: y\n main: fill(y) }"));
}

TEST(NextflowReader, OutputsFillInputsAndKeepTheirNames) {
  const std::string parts = R"(
workflow MAKE { main: one = params.x ? C() : Channel.empty()
  emit: one
    two = Channel.of(1) }
workflow USE { take: first
    second
  main: A(first) })";
  for (const char* use : {"USE(MAKE())", "MAKE | USE", "MAKE(); A(MAKE.out[0])", "A(MAKE().one)"})
    EXPECT_FALSE(Together(std::string(use) + "\nif (!params.x) B()", parts)) << use;
  EXPECT_TRUE(Together("A(MAKE().two)\nif (!params.x) B()", parts));
}

TEST(NextflowReader, ProcessWhenGuardsItsCalls) {
  TestIndex index(Texts{{"main.nf", R"(
process A { when: params.x
  script: "a" }
process B { when: !params.x
  script: "b" }
process C { when: params.x && meta.ok
  script: "c" }
workflow { A(); B(); C() })"}});
  EXPECT_FALSE(index.Matches("main.nf", "tool=A tool=B"));
  EXPECT_TRUE(index.Matches("main.nf", "tool=A tool=C"));
  EXPECT_FALSE(index.Matches("main.nf", "tool=B tool=C"));
}

TEST(NextflowReader, Dsl1RunsEveryProcess) {
  TestIndex index(Texts{{"main.nf", "process A { input:\n file x from reads\n script: 'a' }"}});
  EXPECT_TRUE(index.Matches("main.nf", "tool=A"));
}

TEST(NextflowReader, NamesTheCause) {
  EXPECT_EQ(Message(Read("\nworkflow {\n A()").status), "main.nf:2: '{' is never closed");
  EXPECT_EQ(Message(Read("x = \"\"\"a${").status), "main.nf:1: a string is never closed");
  EXPECT_THAT(Read("include { A } from './a'").warnings,
              ElementsAre("main.nf:1: cannot include A from './a': the file is not found"));
  EXPECT_THAT(Read("println 'hello'").warnings,
              ElementsAre("main.nf:1: defines no workflow, process or function"));
  EXPECT_THAT(Read("workflow { ch.filter(it -> it > 1)\n assert (a) || (b) :\n 'why'\n x >>>= 1 }")
                  .warnings,
              testing::IsEmpty());
}

TEST(NextflowReader, BoundsDepthAndWork) {
  std::string doubling = "def f0() { 1 }\n";
  for (int i = 1; i < 40; ++i)
    doubling += fmt::format("def f{0}() {{ f{1}(); f{1}() }}\n", i, i - 1);
  for (const std::string& text :
       {Times("(", 5000), Times("\"${", 5000), Times("!", 5000) + "x", "x" + Times(".y", 5000),
        Times("if (x) ", 5000) + "y", Times("x = ", 5000) + "1", doubling + "workflow { f39() }",
        "workflow { switch (x) { " + Times("case 1: y()\n", 5000) + "} }"}) {
    EXPECT_THAT(Message(Read(text).status), HasSubstr("limit")) << text.substr(0, 20);
  }
  EXPECT_TRUE(Read("workflow { " + Times("if (x) y() else ", 1000) + "z() }").status.ok());
}

}  // namespace
}  // namespace wfsearch
