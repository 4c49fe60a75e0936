// Grammars at the edges of size, depth and precision.

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;

// V0 to V(count-1) with this body, where {0} is the next variable, and then `last`.
std::string Chain(int count, const char* body, const std::string& last) {
  std::string text;
  for (int i = 0; i < count; ++i)
    text +=
        fmt::format("V{} -> {}\n", i, fmt::format(fmt::runtime(body), fmt::format("V{}", i + 1)));
  return text + fmt::format("V{} -> {}\n", count, last);
}

Ranked Only(TestIndex& test, const std::string& query, Ranking ranking) {
  Budget budget;
  return Must(Search(test.index(), {ParseQuery(query)}, {1, ranking}, budget)).hits.at(0).rank;
}

TEST(Extremes, AChainOfAHundredThousandVariables) {
  TestIndex test(Texts{{"g.bag", Chain(100'000, "{0} 'on' | 'off'", "'end'")}});
  EXPECT_THAT(test.Match("on end"), ElementsAre("g.bag"));
  EXPECT_DOUBLE_EQ(Log2Of(Only(test, "on end", Ranking::kBest).cost), -99'999);
  EXPECT_NEAR(Log2Of(Only(test, "on end", Ranking::kProbability).cost), -100'000, 1e-6);
  const std::vector<Tree> trees = test.Explain("g.bag", "on end", 3);
  ASSERT_EQ(trees.size(), 1);
  EXPECT_EQ(trees[0].nodes.size(), 100'003);
  EXPECT_TRUE(trees[0].proven);
}

TEST(Extremes, ALongCycle) {
  TestIndex test(Texts{{"g.bag", Chain(20'000, "{0}", "V0 'again' | 'end'")}});
  EXPECT_DOUBLE_EQ(test.Score("g.bag", "again end"), 0.5);
  EXPECT_NEAR(test.Score("g.bag", "again end", Ranking::kProbability), 0.5, 1e-8);
  EXPECT_TRUE(test.Explain("g.bag", "again end", 1).at(0).proven);
}

TEST(Extremes, ALongChainOfReuse) {
  std::string text = "%grammar g0\nS -> 'x' | 'y' 'z' | 'x' 'z'\n";
  for (int i = 1; i <= 20'000; ++i) text += fmt::format("%grammar g{}\nS -> @g{}\n", i, i - 1);
  TestIndex test(Texts{{"g.bag", text + "%grammar top\nS -> 'top' @g20000"}});
  EXPECT_DOUBLE_EQ(test.Score("top", "top y z"), 1);
  EXPECT_NEAR(test.Score("top", "top y z", Ranking::kProbability), 1.0 / 3, 1e-8);
  EXPECT_EQ(test.Explain("top", "top y z", 2).size(), 1);
}

TEST(Extremes, ATreeWithTwoToTheSixtyLeaves) {
  TestIndex test({{"only.bag", Chain(60, "{0} {0}", "'x'")},
                  {"many.bag", Chain(60, "{0} {0}", "'p' [0.75] | 'q' [0.25]")}});
  for (const Ranking ranking : {Ranking::kBest, Ranking::kProbability})
    EXPECT_DOUBLE_EQ(test.Score("only.bag", "x", ranking), 1);
  const std::vector<Tree> trees = test.Explain("only.bag", "x", 2);
  ASSERT_EQ(trees.size(), 1);
  EXPECT_EQ(trees[0].nodes.size(), 62);
  EXPECT_NEAR(test.Score("many.bag", "p q"), 1.0 / 3, 1e-9);
  EXPECT_NEAR(test.Score("many.bag", "p q", Ranking::kProbability), 1, 1e-8);
  EXPECT_EQ(test.Explain("many.bag", "p q", 3).size(), 3);
}

TEST(Extremes, ProbabilitiesNearTheCriticalPoint) {
  // With S -> S S [1/2] | 'p' [e] | 'q' [1/2 - e], the chance of a 'p' is the square root of 2e.
  TestIndex test({{"rare.bag", "S -> S S [0.5] | 'p' [1e-12] | 'q' [0.499999999999]"},
                  {"nested.bag",
                   "A -> A A [0.5] | B [0.5]\nB -> B B [0.5] | C [0.5]\nC -> C C [0.5] | 'u' "
                   "[0.25] | 'v' [0.25]"},
                  {"endless.bag", Chain(3000, "{0} {0} {0} [0.01] | {0} [0.99]",
                                        "V3000 V3000 [0.9] | 'a' [0.05] | 'b' [0.05]")}});
  EXPECT_NEAR(test.Score("rare.bag", "p", Ranking::kProbability) / std::sqrt(2e-12), 1, 1e-7);
  EXPECT_NEAR(test.Score("rare.bag", "p q", Ranking::kProbability) / (std::sqrt(2e-12) - 1e-12), 1,
              1e-7);
  EXPECT_FALSE(Only(test, "p q", Ranking::kProbability).approximate);
  EXPECT_NEAR(test.Score("nested.bag", "u", Ranking::kProbability), std::pow(0.5, 1.0 / 8), 1e-8);
  EXPECT_GT(test.Score("endless.bag", "a b", Ranking::kProbability), 0);
}

TEST(Extremes, AScoreThatRoundingDecidesIsCalledApproximate) {
  TestIndex test(Texts{{"g.bag", "S -> S S [0.5] | 'p' [1e-30] | 'q' [0.5]"}});
  const Ranked rank = Only(test, "p", Ranking::kProbability);
  EXPECT_TRUE(rank.approximate);
  EXPECT_NEAR(ScoreOf(rank.cost) / std::sqrt(2e-30), 1, 1e-3);
}

TEST(Extremes, ThirtyOptionalTermsHaveAProbability) {
  std::string start = "%grammar top\nS -> 'top' @steps\n%grammar steps\nS ->";
  std::string choices;
  std::string query;
  for (int i = 0; i < 30; ++i) {
    start += fmt::format(" C{}", i);
    choices += fmt::format("\nC{0} -> 'w{0}' [0.25] | [0.75]", i);
    query += fmt::format("w{} ", i);
  }
  TestIndex test(Texts{{"g.bag", start + choices}});
  for (const char* id : {"steps", "top"})
    EXPECT_NEAR(std::log2(test.Score(id, query, Ranking::kProbability)), -60, 1e-6);
}

TEST(Extremes, AnInterruptionStopsEveryKindOfWork) {
  std::string rule = "S -> S S";
  std::string query;
  for (int i = 0; i < 24; ++i) {
    rule += fmt::format(" | 'w{}'", i);
    query += fmt::format("w{} ", i);
  }
  TestIndex test(Texts{{"g.bag", rule}});
  const Query hard{ParseQuery(query)};
  const std::function<Status(Budget&)> requests[] = {
      [&](Budget& budget) { return Search(test.index(), hard, {}, budget).status(); },
      [&](Budget& budget) {
        return Search(test.index(), hard, {1, Ranking::kProbability}, budget).status();
      },
      [&](Budget& budget) {
        return Explain(test.index(), "g.bag", {ParseQuery("w1 w2 w3 w4 w5 w6")}, View::kFull, 1000,
                       budget)
            .status();
      }};
  for (const auto& request : requests) {
    int polls = 0;
    Budget budget(Budget::kDefaultSteps,
                  [&] { return ++polls < 3 ? OkStatus() : absl::CancelledError(); });
    EXPECT_TRUE(absl::IsCancelled(request(budget)));
    EXPECT_LT(budget.spent(), 2'000'000);
  }
}

}  // namespace
}  // namespace wfsearch
