#include "indexer/analysis/analysis.h"

#include <random>

#include "tests/support/test_index.h"

namespace wfsearch::analysis {
namespace {

using flow::Operator;
using flow::Statement;
using flow::Term;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Body = std::vector<Statement>;
using enum Setting::Kind;

class Analysis : public testing::Test {
 protected:
  static Statement Tool(int number) {
    return Statement::Of({.tool = fmt::format("t{}", number)}, 1);
  }
  static Statement When(Term condition, int tool, uint32_t line = 1) {
    return Statement::If(condition, line, {Tool(tool)});
  }
  static Statement Calls(const std::string& id, std::vector<flow::Argument> arguments = {}) {
    return Statement::Of({.label = id, .file = id, .unit = id, .arguments = std::move(arguments)},
                         1);
  }

  Term Global(const std::string& name, Term usual, flow::Domain domain = {}) {
    globals_->inputs[name] = {.name = name, .default_value = usual, .domain = std::move(domain)};
    return terms_.Global(name, name);
  }
  Term Truthy(Term value) { return terms_.Pure(Operator::kTruthy, {value}); }
  Term Flag(size_t number) {
    return Truthy(Global(fmt::format("f{}", number), terms_.Boolean(false)));
  }
  Term Is(Term value, const char* text) { return terms_.Equal(value, terms_.Text(text)); }

  void Define(const std::string& id, Body body, std::vector<flow::Input> inputs = {}) {
    files_[id] = {
        .language = "test",
        .units = {
            {.id = id, .inputs = std::move(inputs), .globals = globals_, .body = std::move(body)}}};
  }

  // Indexes `body` as "flow", with all that is defined. Gives its warnings.
  Ids Install(Body body) {
    Define("flow", std::move(body));
    Ids paths;
    for (const auto& [path, file] : files_) paths.push_back(path);
    std::vector<Grammar> all;
    for (const auto& [path, grammars] : Analyze(files_, paths, "")) {
      all.insert(all.end(), grammars.begin(), grammars.end());
      if (path == "flow") flow_ = grammars.front();
    }
    test_.Put(all);
    return files_.at("flow").warnings;
  }

  double Score(const std::string& query) { return test_.Score("flow", query); }

  // Those on the way to the terms.
  std::string Conditions(const std::string& query) {
    const Tree tree = test_.Explain("flow", query, 1, View::kFocused).at(0);
    std::string text;
    for (const Tree::Node& node : tree.nodes)
      text += node.condition.empty() ? "" : fmt::format("[{}: {}]", node.line, node.condition);
    return text;
  }
  std::vector<Setting> SettingsFor(const std::string& condition) const {
    const auto rule = std::ranges::find(flow_.rules, condition, &Rule::condition);
    if (rule == flow_.rules.end()) throw std::runtime_error("no rule has " + condition);
    return rule->settings;
  }

  flow::Terms terms_;
  std::shared_ptr<flow::Globals> globals_ = std::make_shared<flow::Globals>();
  flow::Files files_;
  Grammar flow_;
  TestIndex test_;
};

TEST_F(Analysis, ScoresAndConditionsFollowTheDefaults) {
  const Term aligner = Global("aligner", terms_.Text("star"));
  const Term star = Is(aligner, "star");
  const Term hisat = Is(aligner, "hisat2");
  Install({When(star, 0, 3), When(hisat, 1, 5), When(terms_.Not(terms_.Or(star, hisat)), 2, 7),
           When(terms_.Not(terms_.Defined(Global("index", nullptr))), 3, 9)});
  EXPECT_DOUBLE_EQ(Score("tool=t0 tool=t3"), 1);
  EXPECT_DOUBLE_EQ(Score("tool=t1"), 0.5);
  EXPECT_NEAR(test_.Score("flow", "tool=t0 tool=t3", Ranking::kProbability), 0.45, 1e-8);
  EXPECT_NEAR(test_.Score("flow", "tool=t1", Ranking::kProbability), 0.05, 1e-8);
  EXPECT_EQ(Conditions("tool=t1"), "[3: aligner == 'hisat2']");
  EXPECT_EQ(Conditions("tool=t2"), "[3: aligner != 'star' && aligner != 'hisat2']");
  EXPECT_EQ(Conditions("tool=t3"), "[9: index == null]");
  EXPECT_NEAR(std::exp2(test_.Explain("flow", "tool=t1 tool=t3", 1)[0].log2_probability), 0.025,
              1e-9);
}

TEST_F(Analysis, RulesKeepTheirSettingsInTheEntrysNames) {
  Define("align", {When(Is(terms_.Param("method"), "hisat2"), 0)});
  Define("sort", {When(Truthy(terms_.Param("by_name")), 1)},
         {{.name = "by_name", .default_value = terms_.Boolean(false)}});
  Statement sort = Calls("sort");
  sort.call.open = true;
  const Term count = Global("count", terms_.Number(1), {flow::Domain::Type::kInteger, false});
  Install({Calls("align", {{"method", Global("aligner", terms_.Text("star"))}}), sort,
           When(terms_.Pure(Operator::kLess, {terms_.Number(2), count}), 2), When(Flag(0), 3)});
  EXPECT_THAT(SettingsFor("aligner == 'hisat2'"),
              ElementsAre(Setting{kValue, "aligner", "hisat2"}));
  EXPECT_THAT(SettingsFor("aligner != 'hisat2'"), IsEmpty());
  EXPECT_THAT(SettingsFor("count > 2"), ElementsAre(Setting{kValue, "count", "3"}));
  EXPECT_THAT(SettingsFor("f0"), ElementsAre(Setting{kValue, "f0", "true"}));
  EXPECT_THAT(flow_.rules,
              Contains(testing::Field(&Rule::settings, ElementsAre(Setting{kScope, "sort"}))));
}

TEST_F(Analysis, AListSettingIsOneChangeHoweverManyItemsItGets) {
  const Term tools =
      terms_.Pure(Operator::kSplit, {Global("tools", terms_.Text("a")), terms_.Text(",")});
  const auto has = [&](const char* name) {
    return terms_.Pure(Operator::kContains, {tools, terms_.Text(name)});
  };
  Install({When(has("a"), 0), When(has("b"), 1), When(has("c"), 2)});
  EXPECT_DOUBLE_EQ(Score("tool=t0"), 1);
  EXPECT_DOUBLE_EQ(Score("tool=t0 tool=t1 tool=t2"), 0.5);
  EXPECT_THAT(SettingsFor("tools != 'a'"), ElementsAre(Setting{kChange, "tools", "a"}));
  EXPECT_THAT(SettingsFor("tools.split(',').contains('b')"),
              ElementsAre(Setting{kChange, "tools", "a"}, Setting{kAdd, "tools", "b"}));
}

TEST_F(Analysis, AnInputThatEveryRunMustGiveCostsNothing) {
  const Term fasta = Truthy(Global("fasta", terms_.Null()));
  const Term gtf = Truthy(Global("gtf", terms_.Null()));
  const Term aligns = terms_.Not(Flag(0));
  Install({Statement::If(terms_.And(aligns, terms_.Not(terms_.And(fasta, gtf))), 1,
                         {Statement::Fail(1)}),
           When(aligns, 0), When(Flag(0), 1)});
  EXPECT_DOUBLE_EQ(Score("tool=t0"), 1);
  EXPECT_DOUBLE_EQ(Score("tool=t1"), 0.5);
}

TEST_F(Analysis, AWorkflowThatAlwaysFailsIsStillFound) {
  EXPECT_THAT(Install({Statement::Fail(1), Tool(0)}), ElementsAre(HasSubstr("under all settings")));
  EXPECT_DOUBLE_EQ(Score("tool=t0"), 1);
}

TEST_F(Analysis, FortyFlagsStaySmallAndExactEvenInALoop) {
  Body body;
  for (int i = 0; i < 40; ++i) {
    body.push_back(When(Flag(i), i));
    body.push_back(When(terms_.And(terms_.Not(Flag(i)), Flag(i + 1)), 100 + i));
  }
  EXPECT_THAT(Install({Statement::Loop(1, body)}), IsEmpty());
  EXPECT_LT(flow_.rules.size(), 1000);
  EXPECT_EQ(Score("tool=t20 tool=t120"), 0);
  EXPECT_DOUBLE_EQ(Score("tool=t0 tool=t39 tool=t120"), 1.0 / 8);
}

TEST_F(Analysis, AQueryMayNameThirtyTwoOptionalSteps) {
  Body body;
  std::string query;
  for (int i = 0; i < 40; ++i) body.push_back(When(Flag(i), i));
  for (int i = 0; i < 32; ++i) query += fmt::format("tool=t{} ", i);
  Install(body);
  test_.Import({{"user.bag", "S -> @flow"}});
  EXPECT_DOUBLE_EQ(test_.Score("user.bag", query), std::exp2(-32));
  EXPECT_EQ(test_.Explain("user.bag", query, 1).size(), 1);
}

TEST_F(Analysis, ATangleRetreatsByItselfWithAWarning) {
  std::mt19937 random(1);
  Body body = {When(Flag(99), 200), When(terms_.Not(Flag(99)), 201)};
  for (int i = 0; i < 150; ++i) {
    const Term first = Flag(random() % 40);
    body.push_back(When(terms_.Or(first, terms_.Not(Flag(random() % 40))), i));
  }
  EXPECT_THAT(Install(body), Contains(HasSubstr("treated as independent")));
  for (int i = 0; i < 149; ++i)
    EXPECT_DOUBLE_EQ(Score(fmt::format("tool=t{} tool=t{}", i, i + 1)), 1);
  EXPECT_EQ(Score("tool=t200 tool=t201"), 0);
}

TEST_F(Analysis, CallsThatWouldExplodeAreReusedWithAWarning) {
  const Term on = terms_.Param("on");
  Define("level0", {Statement::If(Truthy(on), 1, {Tool(0)}, {Tool(1)})});
  for (int i = 1; i <= 40; ++i) {
    const Statement call = Calls(fmt::format("level{}", i - 1), {{"on", on}});
    Define(fmt::format("level{}", i), {call, call});
  }
  EXPECT_THAT(Install({Calls("level40", {{"on", Flag(0)}})}), Contains(HasSubstr("independent")));
  EXPECT_GT(Score("tool=t0"), 0);
  EXPECT_FALSE(test_.Matches("level8", "tool=t0 tool=t1"));
}

TEST_F(Analysis, AnIndependentCalleeIsReusedAndAnotherIsSpecialised) {
  Define("own", {When(Flag(0), 0)});
  Define("shared", {When(Flag(1), 1)});
  Install({Calls("own"), Calls("shared"), When(terms_.Not(Flag(1)), 2)});
  Ids in_rules;
  for (const Rule& rule : flow_.rules) {
    for (const Symbol symbol : rule.body) {
      if (symbol.kind() == Symbol::kReuse) in_rules.push_back(flow_.reuses[symbol.index()]);
    }
  }
  EXPECT_THAT(in_rules, testing::UnorderedElementsAre("own", "shared#t1", "flow#t2"));
  Ids calls;
  for (const uint32_t index : flow_.calls) calls.push_back(flow_.reuses[index]);
  EXPECT_THAT(calls, testing::UnorderedElementsAre("own", "shared", "flow#t2"));
  EXPECT_EQ(Score("tool=t1 tool=t2"), 0);
}

}  // namespace
}  // namespace wfsearch::analysis
