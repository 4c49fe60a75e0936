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
