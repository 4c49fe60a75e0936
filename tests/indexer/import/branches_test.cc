#include <set>

#include "indexer/import/lowering.h"
#include "tests/support/random_grammars.h"
#include "tests/support/test_index.h"

namespace wfsearch::flow {
namespace {

using testing::Contains;
using testing::HasSubstr;

Node Tool(int number) { return Node::Of({.line = 1, .tool = fmt::format("t{}", number)}); }
Subject Input(const std::string& name, std::optional<Constant> usual = {}) {
  return {name, name, std::move(usual)};
}
Guard Flag(int number) {
  return Guard::Truthy(Input(fmt::format("f{}", number), Constant::Boolean(false)));
}

// Indexes `body` as the workflow `id`.
File Install(TestIndex& test, const std::string& id, std::vector<Node> body) {
  Files files = {{id, {.language = "test", .units = {{.id = id, .body = std::move(body)}}}}};
  test.Put(Lower(files, "").at(id));
  return files.at(id);
}

std::string ToolsOf(uint32_t steps) {
  std::string query;
  ForEachTerm(steps, [&](uint32_t step) { query += fmt::format("tool=t{} ", step); });
  return query;
}

// Random bodies over two inputs, and over one more subject for each enclosing loop.
class RandomFlow {
 public:
  explicit RandomFlow(int seed) : random_(seed) {}
  int steps() const { return steps_; }

  std::vector<Node> Body(uint32_t loops, int depth) {
    std::vector<Node> body;
    for (int count = 1 + Below(3); count > 0 && steps_ < 7; --count) {
      const int kind = depth == 3 ? 0 : Below(depth == 0 ? 9 : 14);
      if (depth == 3 || kind > 8) {
        body.push_back(Tool(steps_++));
      } else if (kind < 2 && loops < 2) {
        body.push_back(Node::Loop(1, Body(loops + 1, depth + 1)));
      } else {
        const Guard guard = Formula(loops, 2);
        body.push_back(Node::Guarded(guard, 1, Body(loops, depth + 1)));
      }
    }
    return body;
  }

 private:
  int Below(uint32_t end) { return static_cast<int>(random_() % end); }

  Guard Formula(uint32_t loops, int depth) {
    const int kind = Below(depth == 0 ? 4 : 9);
    if (kind > 3) {
      const Guard left = Formula(loops, depth - 1);
      return kind < 7 ? Guard::Not(left)
                      : (kind == 7 ? Guard::And : Guard::Or)(left, Formula(loops, depth - 1));
    }
    const int index = Below(2 + loops);
    const Subject subject{std::to_string(index), "x",
                          index == 0 ? std::optional(Constant::String("a")) : std::nullopt,
                          static_cast<uint32_t>(std::max(index - 1, 0))};
    return kind == 0   ? Guard::Truthy(subject)
           : kind == 1 ? Guard::Defined(subject)
                       : Guard::Equals(subject, Constant::String(kind == 2 ? "a" : "b"));
  }

  std::mt19937 random_;
  int steps_ = 0;
};

const Constant kValues[] = {Constant::String("a"), Constant::String("b"), Constant::String("c"),
                            Constant::String(""), Constant::Null()};
using Values = std::vector<const Constant*>;

bool Holds(const Guard& guard, const Values& values) {
  const auto operand = [&](int i) { return Holds(guard.operands()[i], values); };
  if (guard.kind() == Guard::Kind::kNot) return !operand(0);
  if (guard.kind() == Guard::Kind::kAnd) return operand(0) && operand(1);
  if (guard.kind() == Guard::Kind::kOr) return operand(0) || operand(1);
  const Constant& value = *values.at(std::stoi(guard.subject().key));
  return guard.kind() == Guard::Kind::kTruthy
             ? value.truthy
             : value.defined &&
                   (guard.kind() == Guard::Kind::kDefined || value.value == guard.constant().value);
}

// The steps that run when each loop goes round once for every value, which is all it can do.
uint32_t Execute(const std::vector<Node>& body, const Values& values) {
  uint32_t steps = 0;
  for (const Node& node : body) {
    if (node.kind == Node::Kind::kStep) steps |= Bit(std::stoi(node.step.tool.substr(1)));
    if (node.kind == Node::Kind::kGuarded && Holds(node.guard, values))
      steps |= Execute(node.children, values);
    if (node.kind != Node::Kind::kLoop) continue;
    for (const Constant& item : kValues) {
      Values inner = values;
      inner.push_back(&item);
      steps |= Execute(node.children, inner);
    }
  }
  return steps;
}

TEST(Branches, StepsMatchExactlyWhenSomeInputsRunThemTogether) {
  int together = 0;
  int apart = 0;
  TestIndex test;
  for (int seed = 0; seed < Rounds(150); ++seed) {
    RandomFlow random(seed);
    const std::vector<Node> body = random.Body(0, 0);
    Install(test, "flow", body);
    Must(test.indexer().MergeNow());
    std::set<uint32_t> runs;
    for (const Constant& first : kValues) {
      for (const Constant& second : kValues) runs.insert(Execute(body, {&first, &second}));
    }
    for (uint32_t steps = 1; steps < Bit(random.steps()); ++steps) {
      const bool can = std::ranges::any_of(runs, [&](uint32_t run) { return Covers(run, steps); });
      ASSERT_EQ(test.Matches("flow", ToolsOf(steps)), can)
          << "seed " << seed << ": " << ToolsOf(steps);
      ++(can ? together : apart);
    }
  }
  EXPECT_GT(together, 1000);
  EXPECT_GT(apart, 1000);
}

TEST(Branches, FortyFlagsStaySmallAndExact) {
  std::vector<Node> body;
  for (int i = 0; i < 40; ++i) {
    body.push_back(Node::Guarded(Flag(i), 1, {Tool(i)}));
    body.push_back(Node::Guarded(Guard::And(Guard::Not(Flag(i)), Flag(i + 1)), 1, {Tool(100 + i)}));
  }
  TestIndex test;
  EXPECT_TRUE(Install(test, "flow", body).warnings.empty());
  EXPECT_LT(test.index().segments()[0]->skeleton(0).rule_count(), 1000);
  EXPECT_FALSE(test.Matches("flow", "tool=t20 tool=t120"));
  EXPECT_DOUBLE_EQ(test.Score("flow", "tool=t0 tool=t39 tool=t120"), 1.0 / 8);
}

TEST(Branches, AQueryMayNameThirtyTwoOptionalSteps) {
  std::vector<Node> body;
  for (int i = 0; i < 40; ++i) body.push_back(Node::Guarded(Flag(i), 1, {Tool(i)}));
  TestIndex test;
  Install(test, "flow", body);
  test.Import({{"user.bag", "S -> @flow"}});
  EXPECT_DOUBLE_EQ(test.Score("user.bag", ToolsOf(~0U)), std::exp2(-32));
  EXPECT_EQ(test.Explain("user.bag", ToolsOf(~0U), 1).size(), 1);
}

TEST(Branches, ATangleIsSimplifiedSoundlyWithAWarning) {
  std::mt19937 random(1);
  std::vector<Node> body;
  for (int i = 0; i < 150; ++i) {
    const Guard first = Flag(static_cast<int>(random() % 40));
    const Guard second = Flag(static_cast<int>(random() % 40));
    body.push_back(Node::Guarded(Guard::Or(first, Guard::Not(second)), 1, {Tool(i)}));
  }
  TestIndex test;
  EXPECT_THAT(Install(test, "flow", body).warnings, Contains(HasSubstr("treated as independent")));
  for (int i = 0; i < 149; ++i)
    EXPECT_DOUBLE_EQ(test.Score("flow", fmt::format("tool=t{} tool=t{}", i, i + 1)), 1);
}

TEST(Branches, ScoresAndConditionsFollowTheDefaults) {
  const Subject aligner = Input("aligner", Constant::String("star"));
  const Guard star = Guard::Equals(aligner, Constant::String("star"));
  const Guard hisat = Guard::Equals(aligner, Constant::String("hisat2"));
  TestIndex test;
  Install(test, "flow",
          {Node::Guarded(star, 3, {Tool(0)}), Node::Guarded(hisat, 5, {Tool(1)}),
           Node::Guarded(Guard::Not(Guard::Or(star, hisat)), 7, {Tool(2)}),
           Node::Guarded(Guard::Not(Guard::Defined(Input("index"))), 9, {Tool(3)})});
  EXPECT_DOUBLE_EQ(test.Score("flow", "tool=t0 tool=t3"), 1);
  EXPECT_DOUBLE_EQ(test.Score("flow", "tool=t1"), 0.5);
  EXPECT_NEAR(test.Score("flow", "tool=t0 tool=t3", Ranking::kProbability), 0.45, 1e-8);
  EXPECT_NEAR(test.Score("flow", "tool=t1", Ranking::kProbability), 0.05, 1e-8);
  const auto conditions = [&](const std::string& query) {
    const Tree tree = test.Explain("flow", query, 1, View::kFocused).at(0);
    std::string text;
    for (const Tree::Node& node : tree.nodes)
      text += node.condition.empty() ? "" : fmt::format("{}: {}", node.line, node.condition);
    return text;
  };
  EXPECT_EQ(conditions("tool=t1"), "3: aligner == 'hisat2'");
  EXPECT_EQ(conditions("tool=t2"), "3: aligner != 'star' && aligner != 'hisat2'");
  EXPECT_EQ(conditions("tool=t3"), "9: index == null");
  EXPECT_NEAR(std::exp2(test.Explain("flow", "tool=t1 tool=t3", 1)[0].log2_probability), 0.025,
              1e-9);
}

}  // namespace
}  // namespace wfsearch::flow
