#include <fmt/core.h>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::HasSubstr;

std::string Workflow(const std::string& body) {
  return R"(version 1.3
enum Mode { Fast, Slow }
task A { command {} }
task B { command {} }
task C { command {} }
workflow W {
  input {
    Boolean x
    Boolean y = true
    Boolean z = !y
    Boolean? maybe
    String? name
    Int n = 3
    Mode mode
    Array[Int]+ xs
  }
)" + body +
         "\n}\n";
}

bool Together(const std::string& body) {
  TestIndex index(Texts{{"w.wdl", Workflow(body)}});
  EXPECT_TRUE(index.Matches("w.wdl", "tool=A")) << body;
  EXPECT_TRUE(index.Matches("w.wdl", "tool=B")) << body;
  return index.Matches("w.wdl", "tool=A tool=B");
}

std::string Pair(const std::string& a, const std::string& b) {
  return fmt::format("if ({}) {{ call A }}\nif ({}) {{ call B }}\n", a, b);
}

std::string Repeat(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

TEST(WdlReader, OppositeConditionsExclude) {
  EXPECT_FALSE(Together(Pair("x && y", "!(x)")));
  EXPECT_FALSE(Together(Pair("x == false", "x")));
  EXPECT_FALSE(Together(Pair("defined(name)", "name == None")));
  EXPECT_FALSE(Together(Pair("name == 'a'", "\"b\" == name")));
  EXPECT_FALSE(Together(Pair("n > 2", "n <= 2")));
  EXPECT_FALSE(Together(Pair("length(xs) > 0", "length(xs) == 0")));
  EXPECT_FALSE(Together(Pair("mode == Mode.Fast", "mode == Mode.Slow")));
  EXPECT_FALSE(Together(Pair("select_first([maybe, true])", "!select_first([maybe, true])")));
  EXPECT_FALSE(Together(Pair("select_first([name, 'a']) == 'b'", "!defined(name)")));
  EXPECT_FALSE(Together("if (x) { call A } else if (y) { call C } else { call B }"));
}

TEST(WdlReader, LookalikesDoNot) {
  EXPECT_TRUE(Together(Pair("y", "z")));  // Only a default.
  EXPECT_TRUE(Together(Pair("n >= 2", "n <= 2")));
  EXPECT_TRUE(Together(Pair("name == 'a'", "name == '\\x61'")));
  EXPECT_TRUE(Together(Pair("name == 'a~{n}'", "name == 'a3'")));
  EXPECT_TRUE(Together(Pair("select_first([maybe, true])", "!select_first([maybe, false])")));
}

TEST(WdlReader, FollowsDeclarationsInAnyOrderAndBlock) {
  EXPECT_FALSE(Together(Pair("x", "p") + "Boolean p = q\nBoolean q = if x then false else y"));
  EXPECT_FALSE(Together(Pair("!x", "defined(p)") + "if (x) { Int p = 1 }"));
  EXPECT_FALSE(Together(Pair("!x", "defined(C.out)") + "if (x) { call C }"));
  EXPECT_TRUE(Together(Pair("!y", "!select_first([p, false])") + "if (x) { Boolean p = !y }"));
  EXPECT_TRUE(Together(Pair("!x", "p") + "if (x) { Boolean p = y } else { Boolean p = z }"));
}

TEST(WdlReader, OnlyWhatDependsOnTheItemVaries) {
  const auto scatter = [](const std::string& p) {
    return "scatter (i in xs) { scatter (j in xs) { call C { input: i }\nBoolean p = " + p + "\n" +
           Pair("p", "!p") + "}}";
  };
  EXPECT_FALSE(Together(scatter("x && n > 1")));
  EXPECT_TRUE(Together(scatter("i > 1")));
  EXPECT_TRUE(Together(scatter("xs[j] == 1")));
  EXPECT_TRUE(Together(scatter("'~{i}' == '1'")));
  EXPECT_TRUE(Together(scatter("C.ok")));
}

TEST(WdlReader, ScoresFollowDefaults) {
  TestIndex index(Texts{{"w.wdl", Workflow(Pair("select_first([maybe, true]) && n > 2", "z"))}});
  EXPECT_DOUBLE_EQ(index.Score("w.wdl", "tool=A"), 1);
  EXPECT_NEAR(index.Score("w.wdl", "tool=B"), 0.5, 1e-6);
}

TEST(WdlReader, Draft2ConstantsAreInputs) {
  TestIndex index(Texts{{"w.wdl", R"(workflow W {
    Boolean x = false
    Boolean other = !x
    if (x) { call A }
    if (other) { call B }
    output { A.* }
  })"}});
  EXPECT_TRUE(index.Matches("w.wdl", "tool=A"));
  EXPECT_FALSE(index.Matches("w.wdl", "tool=A tool=B"));
}

TEST(WdlReader, ResolvesImports) {
  TestIndex index(Texts{{"a/w.WDL", R"(version 1.1
    import "../lib.wdl" alias S as T
    import "https://example.org/r.wdl" as r
    workflow W { call lib.Sort as First  call r.Far as Second after First })"},
                        {"lib.wdl", R"(version 1.1
    struct S { Map[String, Int]? m }
    workflow Sort { call Sort  call Pack }
    task Sort { command {} }
    task Pack { command {} })"}});
  EXPECT_TRUE(index.Matches("a/w.WDL", "tool=Sort tool=Pack tool=Far"));
  EXPECT_FALSE(index.Matches("a/w.WDL", "tool=First"));
}

TEST(WdlReader, ReadsCommandsAndMetadata) {
  TestIndex index(Texts{{"w.wdl", R"(version 1.2
    task A {
      input { env String image = "example/kallisto" }
      command <<< } ${x ~{if true then ">>>" else "}"} \>>> call D >>>
      requirements { container: image }
      hints { inputs: input { a.b: hints { c: 1 } } }
      meta { description: "counts ${ reads"  tags: ["quantify"] }
      parameter_meta { image: { help: <<<the
        sandbox>>>, group: "hidden" } }
    }
    task B { command { echo { ${sep="}" xs} } output {} }
    task C { command { awk '{ print }' } }
    workflow W { call A call B call C })"}});
  EXPECT_TRUE(index.Matches("w.wdl", "tool=B tool=C kallisto doc:reads tag:quantify doc:sandbox"));
  EXPECT_FALSE(index.Matches("w.wdl", "hidden"));
}

TEST(WdlReader, MalformedStatementsLoseNoCalls) {
  EXPECT_TRUE(Together("Int k = (1 +)\ncall A\nif (x ? y) { call B }"));
  EXPECT_TRUE(Together("stray\ncall A\nif x { call B }"));
}

TEST(WdlReader, NoBreakSpacesSeparateTokens) {
  EXPECT_FALSE(Together("if (x)\u00a0{\u00a0call A } else { call\u00a0B }"));
}

TEST(WdlReader, RefusesBrokenFiles) {
  TestIndex index;
  EXPECT_THAT(index.Refusal("w.wdl", "version 1.0\nworkflow W {"), HasSubstr("w.wdl:2: '{'"));
  EXPECT_THAT(index.Refusal("w.wdl", "task T { command <<< a"), HasSubstr("never closed"));
  EXPECT_THAT(index.Refusal("w.wdl", "not a workflow"), HasSubstr("expected an import"));
  for (const char* opener : {"(", "!", "'~{", "if x then y else "}) {
    EXPECT_THAT(index.Refusal("w.wdl", Workflow("Boolean p = " + Repeat(opener, 5000))),
                HasSubstr("limit of 200"));
  }
}

TEST(WdlReader, SurvivesLongChainsAndCycles) {
  std::string chain = "Boolean p0 = x\n";
  for (int i = 1; i <= 2000; ++i) chain += fmt::format("Boolean p{0} = p{1} && p{1}\n", i, i - 1);
  EXPECT_TRUE(Together(chain + Pair("p2000", "y")));
  EXPECT_TRUE(Together(Pair("x" + Repeat(" || x", 5000), "y")));
  EXPECT_TRUE(Together("Boolean p = q\nBoolean q = p\n" + Pair("p", "y")));
}

}  // namespace
}  // namespace wfsearch
