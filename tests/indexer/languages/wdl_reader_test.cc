#include <fmt/core.h>

#include <cmath>

#include "indexer/languages/wdl/reader.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr std::pair kOnlyA = {1.0, 0.0};
constexpr std::pair kOnlyB = {0.0, 1.0};
constexpr std::pair kEither = {1.0, 1.0};
constexpr std::pair kAByDefault = {1.0, 0.5};
constexpr std::pair kBByDefault = {0.5, 1.0};

std::string Workflow(const std::string& body) {
  return R"(version 1.3
enum Mode { Fast, Slow }
enum Size[Int] { Small = 1, Large = 9 }
struct Sample { Boolean paired  String kind  File? mate }
task A { command {} }
task B { command {} }
task C { command {} }
task T {
  input { Int i = 0  File? in }
  command {}
  output {
    Int count = read_int("count")
    Int same = i
    Boolean large = same > 2
    File log = stdout()
    File? extra = "extra.txt"
    File? again = log
    String where = "~{in}"
  }
}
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
    Array[String] paths = []
    Size size = Size.Small
    Sample sample
    Map[String, Int] table
    File reads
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

// The score of a call under `condition`: 0 if it cannot hold.
double ScoreIf(const std::string& condition, const std::string& declarations = "") {
  TestIndex index(Texts{{"w.wdl", Workflow(declarations + "\nif (" + condition + ") { call A }")}});
  return index.Score("w.wdl", "tool=A");
}

// A caller of a workflow that runs A under `condition`, and otherwise B.
Texts Caller(const std::string& body, const std::string& inputs, const std::string& condition,
             const std::string& version = "1.1") {
  return {{"w.wdl", fmt::format("version {}\nimport 's.wdl'\nworkflow W {{ {} }}", version, body)},
          {"s.wdl", fmt::format(R"(version {}
             workflow S {{ input {{ {} }} {} }}
             task A {{ command {{}} }}
             task B {{ command {{}} }})",
                                version, inputs, Pair(condition, "!(" + condition + ")"))}};
}

// The scores of A and B.
std::pair<double, double> Scores(const Texts& files) {
  TestIndex index(files);
  const auto score = [&](const char* query) {
    return std::round(index.Score("w.wdl", query) * 1000) / 1000;
  };
  return {score("tool=A"), score("tool=B")};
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

TEST(WdlReader, UnderstandsFunctionsAndMembers) {
  EXPECT_FALSE(Together(Pair("n > 5", "n < -2")));
  EXPECT_FALSE(Together(Pair("contains(['a', 'b'], name)", "name == 'c'")));
  EXPECT_FALSE(Together(Pair("select_first([name], 'a') == 'b'", "!defined(name)")));
  EXPECT_FALSE(Together(Pair("length(select_all([name, None])) == 0", "defined(name)")));
  EXPECT_FALSE(Together(Pair("length(range(n)) > 4", "n == 2")));
  EXPECT_FALSE(Together(Pair("contains_key(table, 'a')", "!contains_key(table, 'a')")));
  EXPECT_FALSE(Together(Pair("sample.paired", "sample.paired == false")));
  EXPECT_FALSE(Together(Pair("sample.kind == 'a'", "sample.kind == 'b'")));
  EXPECT_FALSE(Together(Pair("(x, n).left", "!x")));
  EXPECT_FALSE(Together(Pair("mode != Mode.Fast", "mode != Mode.Slow")));
  EXPECT_FALSE(Together(Pair("value(size) > 5", "size == Size.Small")));
  EXPECT_FALSE(Together(Pair("size(reads) > 9", "size(reads) <= 9")));
  EXPECT_FALSE(Together(Pair("'~{true='on' false='off' x}' == 'on'", "!x")));
}

TEST(WdlReader, ComputesDefaults) {
  for (const char* condition :
       {"n == 3", "-n < -2", "n * 2 - 1 == 5", "max(n, 7) == 7", "'n=~{n}' == 'n=3'",
        "'~{name}' == ''", "'~{default='d' name}' == 'd'", "'~{'-n ' + name}' == ''",
        "'~{y}' == 'true'", "'~{select_first([name, 'd'])}' == 'd'", "length(paths) == 0",
        "sep(',', paths) == ''", "matches('v~{n}', '[2-4]$')", "sub('v~{n}', '3', 'x') == 'vx'",
        "[5, n][1] == 3", "{'a': n}['a'] == 3", "value(size) == 1",
        "Sample { paired: y, kind: 'a' }.paired"}) {
    EXPECT_EQ(ScoreIf(condition), 1) << condition;
    EXPECT_THAT(ScoreIf(fmt::format("!({})", condition)), DoubleNear(0.5, 1e-6)) << condition;
  }
}

TEST(WdlReader, TypesSayWhatIsDefined) {
  EXPECT_EQ(ScoreIf("!defined(sample.kind)"), 0);
  EXPECT_EQ(ScoreIf("!defined(p)", "Int? p = xs[0]"), 0);
  EXPECT_EQ(ScoreIf("!defined(T.log)", "call T"), 0);
  EXPECT_EQ(ScoreIf("!defined(sample.mate)"), 1);
  EXPECT_EQ(ScoreIf("defined(p.mate)", "Sample p = object { paired: x, kind: 'a' }"), 0);
}

TEST(WdlReader, CoercionsRuleOutNothingThatCanHold) {
  EXPECT_EQ(ScoreIf("p == '3'", "String p = n"), 1);
  EXPECT_EQ(ScoreIf("p == 4", "Int p = '4'"), 1);
  EXPECT_EQ(ScoreIf("n == '3'"), 1);
  EXPECT_EQ(ScoreIf("y == 'true'"), 1);
  EXPECT_EQ(ScoreIf("p[0] == '1'", "Array[String] p = [1]"), 1);
  EXPECT_EQ(ScoreIf("'~{p}' == '3.000000'", "Float p = n"), 1);
  EXPECT_EQ(ScoreIf("p / 2 > 1 && n / 2 <= 1", "Float p = n"), 1);
  EXPECT_EQ(ScoreIf("p != 'a.txt'", "File p = 'a.txt'"), 1);
  EXPECT_EQ(ScoreIf("'a~{select_first([name])}' == 'a' && !defined(name)"), 1);
  EXPECT_EQ(ScoreIf("010 == 8 && 0x10 == 16"), 1);
}

TEST(WdlReader, FilesMayDifferOrBeMissing) {
  EXPECT_EQ(ScoreIf("T.count == 1 && U.count == 2", "call T\ncall T as U"), 1);
  EXPECT_EQ(ScoreIf("!defined(T.extra) && !defined(T.again)", "call T"), 1);
  EXPECT_EQ(ScoreIf("T.where != U.where", "call T { in = reads }\ncall T as U { in = reads }"), 1);
  EXPECT_EQ(ScoreIf("read_int('f') == 1 && read_int('f') == 2"), 1);
  EXPECT_EQ(ScoreIf("write_lines(paths) != write_lines(paths)"), 1);
  EXPECT_EQ(ScoreIf("!defined(p)", "File? p = 'site.cfg'"), 1);
  EXPECT_EQ(ScoreIf("length(select_all(p)) == 0", "Array[File?] p = ['site.cfg']"), 1);
  EXPECT_EQ(Scores(Caller("call s.S", "File? f = 'a'", "defined(f)")), kAByDefault);
}

TEST(WdlReader, OutputsFollowInputs) {
  EXPECT_EQ(ScoreIf("T.large", "call T { i = n }"), 1);
  EXPECT_EQ(ScoreIf("T.large && n < 2", "call T { i = n }"), 0);
  EXPECT_THAT(ScoreIf("T.large", "call T"), DoubleNear(0.5, 1e-6));
  EXPECT_EQ(ScoreIf("p == 2 && x", "if (x) { Int p = 1 } else { Int p = 2 }"), 0);
  EXPECT_EQ(ScoreIf("length(T.log) > 1 && length(xs) == 1", "scatter (i in xs) { call T { i } }"),
            0);
}

TEST(WdlReader, ItemsOfALiteralAreItsItems) {
  EXPECT_TRUE(Together("scatter (i in ['a', 'b']) {" + Pair("i == 'a'", "i == 'b'") + "}"));
  EXPECT_TRUE(Together("scatter (i in [x, !x]) {" + Pair("i", "!i") + "}"));
  EXPECT_FALSE(Together("scatter (i in [x]) {" + Pair("i", "!i") + "}"));
  TestIndex index(Texts{{"w.wdl", Workflow("scatter (i in [1, 2]) { if (i > 2) { call A } }")}});
  EXPECT_FALSE(index.Matches("w.wdl", "tool=A"));
}

TEST(WdlReader, ReadsEveryFormOfCallInputs) {
  for (const char* call :
       {"call s.S { input: f = true }", "call s.S { input: f = true, }", "call s.S { f = true }",
        "Boolean f = true call s.S { input: f }", "call s.S { input: k = 1\n f = true }",
        "Boolean f = true Int k = 1 call s.S { k, f }",
        "call s.S as R { f = true } call s.S after R { input: f = true }"}) {
    EXPECT_EQ(Scores(Caller(std::string("input {} ") + call, "Boolean f  Int k", "f")), kOnlyA)
        << call;
  }
  EXPECT_EQ(Scores(Caller("call s.S { input: }", "Boolean f = true", "f")), kAByDefault);
  EXPECT_EQ(Scores(Caller("call s.S { k = 1 }", "String k", "k == '1'")), kOnlyA);
  EXPECT_EQ(Scores(Caller("input { Array[String] a = [] } call s.S { a }", "Array[File] a",
                          "length(a) > 0")),
            kBByDefault);
}

TEST(WdlReader, NoneMeetsADefault) {
  const std::string call = "call s.S { f = None }";
  EXPECT_EQ(Scores(Caller(call, "Boolean f = true", "f")), kOnlyA);
  EXPECT_EQ(Scores(Caller("input { Boolean? f } call s.S { f }", "Boolean f = true", "f")),
            kAByDefault);
  EXPECT_EQ(Scores(Caller(call, "Boolean? f = true", "defined(f)", "1.1")), kEither);
  EXPECT_EQ(Scores(Caller(call, "Boolean? f = true", "defined(f)", "1.2")), kOnlyB);
}

TEST(WdlReader, Draft2CallsGiveAnyDeclaration) {
  const Texts files = {
      {"w.wdl", "import 's.wdl' as s\nworkflow W { call s.S { input: x = true, other = true } }"},
      {"s.wdl", "workflow S { Boolean x  Boolean other = !x\n" + Pair("x && other", "!other") +
                    "output { A.*  B.out  C } }"}};
  EXPECT_EQ(Scores(files), kOnlyA);
}

TEST(WdlReader, FindsTypesThroughImportsAndAliases) {
  EXPECT_EQ(Scores({{"w.wdl",
                     "version 1.3\nimport 'a.wdl' alias Side as S\nenum Side { Up }\n"
                     "workflow W { input { S s }\n" +
                         Pair("s != S.Left", "s != S.Left && s != S.Right") + "}"},
                    {"a.wdl", "version 1.3\nimport 'b.wdl'"},
                    {"b.wdl", "version 1.3\nimport 'a.wdl'\nenum Side { Left, Right }"}}),
            kOnlyA);
}

TEST(WdlReader, ACommandEndsAtItsFirstBrace) {
  for (const char* after : {"Sample copy = s", "Sample? copy=s", "env String e = 'a'"}) {
    TestIndex index;
    const std::string text = fmt::format(
        "version 1.2\ntask A {{ command {{ echo '{{' }}\n{}\n}}\nworkflow W {{ call A }}", after);
    EXPECT_THAT(index.Import({{"w.wdl", text}}).at("w.wdl").warnings, IsEmpty()) << after;
    EXPECT_TRUE(index.Matches("w.wdl", "tool=A")) << after;
  }
}

TEST(WdlReader, SaysWhyAFileGivesNothing) {
  TestIndex index;
  const auto results =
      index.Import({{"a.wdl", "version 1.0"}, {"b.wdl", "version 1.0\nstruct S { Int n }"}});
  EXPECT_THAT(results.at("a.wdl").warnings, ElementsAre(HasSubstr("no task or workflow")));
  EXPECT_THAT(results.at("b.wdl").warnings, IsEmpty());
}

TEST(WdlReader, ClaimsOtherNamesByContent) {
  SourceTree tree;
  tree.Add("a.inc", "# Tasks.\nversion 1.0\ntask T { command {} }");
  tree.Add("b.inc", "task T { command {} }");
  tree.Add("c.nf", "workflow ALIGN { BWA(reads) }");
  tree.Add("d.txt", "version 1.0 of these notes");
  flow::Terms terms;
  const std::unique_ptr<Reader> reader = MakeWdlReader(tree, terms);
  EXPECT_EQ(reader->Read("a.inc").value_or(flow::File()).units.size(), 1);
  EXPECT_EQ(reader->Read("b.inc").value_or(flow::File()).units.size(), 1);
  EXPECT_FALSE(reader->Read("c.nf"));
  EXPECT_FALSE(reader->Read("d.txt"));
}

TEST(WdlReader, ComparisonsOfTwoValuesExcludeEachOther) {
  for (const auto& [a, b] : {std::pair("n > xs[0]", "n <= xs[0]"),
                             {"n > xs[0]", "n < xs[0]"},
                             {"n == xs[0]", "xs[0] != n"},
                             {"n == xs[0]", "xs[0] > n"},
                             {"n < xs[0]", "xs[0] == n"},
                             {"sample.kind < 'm'", "sample.kind >= 'm'"}})
    EXPECT_FALSE(Together(Pair(a, b))) << a << " and " << b;
  EXPECT_TRUE(Together(Pair("n >= xs[0]", "n <= xs[0]")));
  EXPECT_TRUE(Together(Pair("n >= xs[0]", "n == xs[0]")));
  EXPECT_TRUE(Together(Pair("n != xs[0]", "n < xs[0]")));
}

TEST(WdlReader, SplitsTextsAndCountsKeys) {
  EXPECT_DOUBLE_EQ(ScoreIf("contains(split(select_first([name, 'a,b']), ','), 'b')"), 1);
  EXPECT_DOUBLE_EQ(ScoreIf("contains(split(select_first([name, 'a,b']), ','), 'c')"), 0.5);
  EXPECT_FALSE(Together(Pair("length(keys(table)) > 0", "length(table) == 0")));
}

TEST(WdlReader, ConditionsShowWhatIsUnknownByItsName) {
  const auto shown = [](const std::string& body) {
    TestIndex index(Texts{{"w.wdl", Workflow(body)}});
    const std::vector<Tree> trees = index.Explain("w.wdl", "tool=A", 1);
    std::string conditions;
    for (const Tree::Node& node : trees.at(0).nodes) conditions += node.condition;
    return conditions;
  };
  EXPECT_EQ(shown("call T as raw\nif (raw.count > 1) { call A }"), "raw.count > 1");
  EXPECT_EQ(shown("Int k = read_int('k')\nif (k > 1) { call A }"), "k > 1");
  EXPECT_EQ(shown("Boolean p = read_int('k') > 1\nif (p) { call A }"), "read_int('k') > 1");
}

TEST(WdlReader, AnArrayChosenAmongManyIsUnknown) {
  const auto among = [](int lists) {
    std::string body = "Array[Boolean] all = ";
    for (int i = 1; i < lists; ++i)
      body += fmt::format("if n == {} then [x{}] else ", i, Repeat(", x", i - 1));
    return body + "[]\n";
  };
  EXPECT_DOUBLE_EQ(ScoreIf("length(all) == 2", among(8)), 0.5);
  EXPECT_DOUBLE_EQ(ScoreIf("length(all) == 2", among(9)), 1);
  EXPECT_FALSE(Together(among(9) + Pair("length(all) > 1", "length(all) == 1")));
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
