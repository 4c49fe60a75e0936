// Operators, compounds, and words that name a tool.

#include "common/text/operators.h"

#include <absl/strings/str_join.h>

#include "common/grammar/builder.h"
#include "tests/support/random_grammars.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

std::string Understood(const std::vector<Term>& terms, const Ids& keywords = {}) {
  Ids texts;
  for (const QueryTerm& term : Must(PlanWithOperators(terms, [&](const Lookup& lookup) {
         return std::ranges::count(keywords, lookup.key.substr(1)) > 0;
       })))
    texts.push_back(term.text);
  return absl::StrJoin(texts, "; ");
}

TEST(Operators, ReadAlikeInAQueryAndOneByOne) {
  const Texts meanings = {{"a AND b and c + d", "a; b; c; d"},
                          {"a,b, c , d,", "a; b; c; d"},
                          {"a or b | c d", "a|b|c; d"},
                          {"a,b OR c,d", "a; b|c; d"},
                          {"x, y, or z", "x; y|z"},
                          {"NOT a or b c", "c; NOT a|b"},
                          {"a AND NOT tool=b", "a; NOT tool=b"},
                          {"a NOT NOT b", "a; b"},
                          {"a not b NOTCH1", "a; not; b; NOTCH1"},
                          {"and a NOT", "and; a; NOT"},
                          {"a \"and\" b", "a; and; b"},
                          {"1,2-diol,bowtie2,16S", "1,2-diol; bowtie2; 16S"},
                          {"tool:x/y and c++", "tool:x; tool:y; c++"}};
  for (const auto& [typed, meaning] : meanings) {
    std::vector<Term> one_by_one;
    for (const std::string_view word : SplitOutsideQuotes(typed, " "))
      one_by_one.push_back(ParseTerm(word));
    EXPECT_EQ(Understood(ParseQuery(typed)), meaning);
    EXPECT_EQ(Understood(one_by_one), meaning);
  }
  EXPECT_EQ(Understood({ParseTerm("a | b NOT c")}), "a|b; NOT c");
  EXPECT_EQ(Understood({ParseTerm("title:cut and run")}), "title:cut; title:and; title:run");
  EXPECT_EQ(Understood({ParseTerm("a"), {{{"or"}}}, {.alternatives = {{"b,c"}}, .negated = true}}),
            "a; or; NOT b,c");
}

TEST(Operators, AWholeKeywordStaysAKeyword) {
  const Ids keywords = {"and", "or", "not", "|", "n,n-dimethyl", "a/b", "this and that"};
  EXPECT_EQ(Understood(ParseQuery("x AND y or z NOT w | v"), keywords),
            "x; AND; y; or; z; NOT; w; |; v");
  EXPECT_EQ(Understood(ParseQuery("x OR y"), keywords), "x|y");
  EXPECT_EQ(Understood(ParseQuery("x,N,N-dimethyl,y a/b"), keywords), "x; N,N-dimethyl; y; a/b");

  TestIndex test(Texts{{"g.bag", "S -> 'x' 'y'"}});
  EXPECT_THAT(test.Match("x and y"), ElementsAre("g.bag"));
  test.Import({{"h.bag", "S -> 'x' 'and' 'y' 'p,q'"}}, {.source = "other"});
  EXPECT_THAT(test.Match("x and y"), ElementsAre("h.bag"));
  EXPECT_THAT(test.Match("p,*"), ElementsAre("h.bag"));
}

// One rule for each of `arms`.
Grammar Choice(const std::string& id, const std::vector<std::vector<Keyword>>& arms,
               const Ids& reuses = {}) {
  GrammarBuilder builder;
  builder.grammar().id = id;
  builder.VariableNamed("S");
  for (const std::vector<Keyword>& arm : arms) {
    Rule rule;
    for (const Keyword& keyword : arm)
      rule.body.push_back(builder.KeywordOf(keyword.field, keyword.text));
    for (const std::string& part : reuses) rule.body.push_back(builder.ReuseOf(part));
    builder.grammar().rules.push_back(rule);
  }
  return builder.grammar();
}

TEST(Operators, AHiddenKeywordLeavesNoTrace) {
  TestIndex test;
  Grammar hidden = Choice("hidden", {{{Field::kLiteral, "and"}}});
  hidden.labels = {{"owner", "ann"}};
  test.Put({hidden, Choice("open", {{{Field::kTitle, "x y"}}})});
  EXPECT_THAT(test.Search("x and y", {}, {.filter = {.none_of = {{"owner", "ann"}}}}),
              ElementsAre("open"));
}

TEST(Compounds, MeetTheirWordsOnlyInARow) {
  TestIndex test;
  test.Put({Choice("row", {{{Field::kDescription, "For single cell RNA-seq velocity."}}}),
            Choice("apart", {{{Field::kTitle, "RNA of a single yeast cell, from BAM or CRAM"}}}),
            Choice("bridge", {{{Field::kTitle, "Turn BAM to CRAM files"}}})});
  for (const char* query : {"SingleCellRnaSeq", "single_cell_rna", "doc:SingleCellRNA|x"})
    EXPECT_THAT(test.Match(query), ElementsAre("row")) << query;
  EXPECT_THAT(test.Match("SingleCellVelocity"), IsEmpty());
  EXPECT_THAT(test.Match("BamToCram"), ElementsAre("bridge"));
  EXPECT_THAT(test.Match("BamToCramFiles or yeast/rna"), ElementsAre("apart", "bridge"));
  EXPECT_THAT(test.Match("single NOT SingleCellRna"), ElementsAre("apart"));

  Budget budget;
  const SearchResult result =
      Must(Search(test.index(), {ParseQuery("SingleCellRna velocity")}, {.trees = 1}, budget));
  ASSERT_THAT(result.terms, SizeIs(2));
  EXPECT_EQ(result.hits.at(0).trees.at(0).nodes.front().terms, 0b11);
}

TEST(Compounds, NeverTakeAQueryPastTheLimit) {
  std::string typed;
  for (int i = 0; i < 32; ++i) typed += fmt::format("a{0}/b{0} ", i);
  EXPECT_THAT(Understood(ParseQuery(typed)), testing::StartsWith("a0/b0; a1/b1"));
}

TEST(Names, ProseInAPartDoesNotStandInForAToolOfTheWhole) {
  TestIndex test;
  test.Put({Choice("report", {{{Field::kDescription, "Plots what Flye/Raven gave."}}}),
            Choice("whole", {{{Field::kTool, "flye"}}, {{Field::kTool, "raven"}}}, {"report"})});
  for (const char* query : {"flye raven", "flye/raven", "flye|canu raven"})
    EXPECT_THAT(test.Match(query), ElementsAre("report")) << query;
  EXPECT_THAT(test.Match("doc:flye raven"), ElementsAre("report", "whole"));
  EXPECT_THAT(test.Match("flye NOT raven"), ElementsAre("whole"));
  EXPECT_DOUBLE_EQ(test.Score("whole", "flye", Ranking::kProbability), 0.5);
}

// Each word, asked as `tool=` of the workflows that have such a tool and as `doc:` of the others.
TEST(Names, AWordScoresAsTheToolWhereThereIsOneAndElseAsProse) {
  int narrowed = 0;
  for (int seed = 0; seed < Rounds(4); ++seed) {
    RandomGrammars random(seed, {.variables = 4, .body = 4, .words = 4});
    TestIndex test;
    Ids ids;
    for (int i = 0; i < 12; ++i) {
      Grammar grammar = random.Make(fmt::format("g{}", i), ids);
      for (Keyword& keyword : grammar.keywords)
        keyword.field = random.Below(3) == 0 ? Field::kTool : Field::kDescription;
      test.Put({grammar});
      ids.push_back(grammar.id);
    }
    for (const std::string& id : ids) {
      const Ids words = random.Terms(1 + random.Below(3));
      std::string plain;
      std::string spelt;
      for (const std::string& word : words) {
        const std::string sign = !plain.empty() && random.Below(3) == 0 ? " NOT " : " ";
        const bool is_tool = test.Matches(id, "tool=" + word);
        if (is_tool && test.Matches(id, "doc:" + word)) ++narrowed;
        plain += sign + word;
        spelt += fmt::format("{}{}{}", sign, is_tool ? "tool=" : "doc:", word);
      }
      SCOPED_TRACE(fmt::format("seed {}, {}:{}", seed, id, spelt));
      for (const Ranking ranking : {Ranking::kBest, Ranking::kProbability}) {
        EXPECT_NEAR(test.Score(id, plain, ranking), test.Score(id, spelt, ranking), 1e-8);
        const Ids all = test.Search(plain, {100, ranking});
        EXPECT_EQ(test.Search(plain, {2, ranking}),
                  Ids(all.begin(), all.begin() + std::min<size_t>(2, all.size())));
      }
      EXPECT_EQ(std::ranges::count(test.Match(plain), id), test.Matches(id, spelt) ? 1 : 0);
      const auto drawn = [&](const std::string& query) {
        Ids texts;
        for (const Tree& tree : test.Explain(id, query, 3, View::kFocused))
          texts.push_back(Canonical(tree, true));
        return texts;
      };
      EXPECT_EQ(drawn(plain), drawn(spelt));
    }
  }
  EXPECT_GT(narrowed, 5);
}

TEST(NothingMatches, SaysWhichNegatedTermCannotBeAvoided) {
  TestIndex test(Texts{{"g.bag", "S -> 'x' 'y' | 'z'"}});
  Budget budget;
  const SearchResult result =
      Must(Search(test.index(), {ParseQuery("x NOT z NOT y NOT q")}, {.near_misses = 1}, budget));
  EXPECT_THAT(result.unknown_terms, IsEmpty());
  EXPECT_EQ(result.near_misses.at(0).reason, "every run with the other terms has y");
}

TEST(NothingMatches, BlamesTheScopeOnlyForWhatPassesTheFilter) {
  TestIndex test;
  Grammar module = Choice("module", {{{Field::kTool, "flye"}}});
  module.is_module = true;
  module.labels = {{"owner", "ann"}};
  test.Put({module});
  const auto outside_scope = [&](const Filter& filter) {
    Budget budget;
    return Must(Search(test.index(), {ParseQuery("flye"), filter}, {}, budget))
        .unknown_terms.at(0)
        .outside_scope;
  };
  EXPECT_TRUE(outside_scope({}));
  EXPECT_FALSE(outside_scope({.none_of = {{"owner", "ann"}}}));
}

}  // namespace
}  // namespace wfsearch
