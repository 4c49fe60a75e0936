#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;

TEST(TopK, TiesFallByIdWhateverTheSegments) {
  TestIndex test;
  for (const char* name : {"d", "b", "e", "a", "c"})
    test.Import({{std::string(name) + ".bag", "S -> A A\nA -> 'x' | 'y'"}});
  EXPECT_THAT(test.Search("x y", {.k = 3}), ElementsAre("a.bag", "b.bag", "c.bag"));
}

TEST(TopK, StopsEarlyAndScoresFewTies) {
  std::string text;
  for (int i = 0; i < 500; ++i)
    text += fmt::format("%grammar g{:03}\nS -> A A\nA -> 'x' | 'y'\n", i);
  TestIndex test(Texts{{"all.bag", text}});
  Budget budget;
  const WorkCounts counts =
      Must(Search(test.index(), {ParseQuery("x y")}, {.k = 5}, budget)).counts;
  EXPECT_EQ(counts.grammars_scored, 5);
  EXPECT_LT(counts.sorted_accesses, 10);
}

TEST(TopK, TermsThatEveryRunHoldsNeedNoArithmetic) {
  TestIndex test(Texts{{"all.bag", R"(
      %grammar part
      S -> 'x' | 'x' 'z'
      %grammar sure
      S -> A A
      A -> B | @part 'y'
      B -> A A [0.1] | A [0.9]
      %grammar nearly
      S -> A
      A -> B [0.99] | 'y' [0.01]
      B -> A [0.01] | @part 'y' [0.99])"}});
  Budget budget;
  const SearchResult result =
      Must(Search(test.index(), {ParseQuery("x y")}, {1, Ranking::kProbability}, budget));
  EXPECT_EQ(test.index().id(result.hits.at(0).rank.ref), "sure");
  EXPECT_EQ(result.hits[0].rank.cost, 0);
  EXPECT_EQ(result.counts.grammars_scored, 0);
  EXPECT_NEAR(test.Score("nearly", "x y", Ranking::kProbability), 0.9801 / 0.9901, 1e-8);
  EXPECT_NEAR(test.Score("sure", "x y NOT z", Ranking::kProbability), 0.2256840838, 1e-8);
}

TEST(TopK, AReusedGrammarIsSolvedOncePerQuery) {
  std::string text = "%grammar part\nS -> 'x' | 'y' | 'x' 'y' 'z'\n";
  for (int i = 0; i < 20; ++i) text += fmt::format("%grammar user{}\nS -> @part\n", i);
  TestIndex test(Texts{{"all.bag", text}});
  Budget budget;
  const MatchResult result = Must(Match(test.index(), {ParseQuery("x y")}, budget));
  EXPECT_EQ(result.matches.size(), 21);
  EXPECT_EQ(result.counts.grammars_scored, 21);
}

}  // namespace
}  // namespace wfsearch
