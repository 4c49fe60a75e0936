// How people type, and what comes first among equal scores.

#include <random>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

Grammar Workflow(const std::string& id, const std::vector<Keyword>& keywords,
                 const Ids& reuses = {}, bool is_module = false) {
  Grammar grammar{.id = id,
                  .is_module = is_module,
                  .variables = {{"S"}},
                  .keywords = keywords,
                  .reuses = reuses,
                  .rules = {{}}};
  for (size_t i = 0; i < keywords.size(); ++i)
    grammar.rules[0].body.emplace_back(Symbol::kKeyword, i);
  for (size_t i = 0; i < reuses.size(); ++i) grammar.rules[0].body.emplace_back(Symbol::kReuse, i);
  return grammar;
}

TEST(Words, SeparatorsAndCaseDoNotMatterOnEitherSide) {
  TestIndex test;
  const Ids spellings = {"BWA MEM", "BWA_MEM", "BwaMem", "bwa-mem", "bwamem"};
  for (const std::string& name : spellings) test.Put({Workflow(name, {{Field::kTool, name}})});
  for (const char* query : {"bwa-mem", "BWA_MEM", "BwaMem", "bwamem", "tool=bwa.mem", "tool:bwam*",
                            "(bwa-mem)", "[ bwamem"}) {
    EXPECT_EQ(test.Match(query), spellings) << query;
  }
  EXPECT_THAT(test.Match("tool=bwa"), IsEmpty());
  EXPECT_THAT(test.Match("( )"), IsEmpty());
}

TEST(Words, EveryFieldIsSearchedAndEntitiesAreDecoded) {
  TestIndex test;
  test.Put({Workflow("w", {{Field::kTitle, "Caf&eacute; R&amp;D"},
                           {Field::kImage, "example.org/lab/samtools:1.9"},
                           {Field::kPath, "rna/counts.wdl"},
                           {Field::kLabel, "Trim reads"},
                           {Field::kDescription, "It aligns them."}})});
  EXPECT_THAT(test.Match("title:cafe R&D samtools counts trimming doc:aligning nothing|reads"),
              ElementsAre("w"));
  for (const char* query : {"amp", "title:reads", "tag:cafe", "doc:caf*"})
    EXPECT_THAT(test.Match(query), IsEmpty()) << query;
}

TEST(Relevance, BreaksTiesByFieldThenDepthThenFocus) {
  TestIndex test;
  test.Put({Workflow("tool", {{Field::kTool, "kraken"}}, {}, true),
            Workflow("sub", {{Field::kTitle, "Classify"}}, {"tool"}, true),
            Workflow("h", {{Field::kTitle, "Kraken"}}),
            Workflow("g", {{Field::kTitle, "Kraken and other things"}}),
            Workflow("f", {{Field::kTag, "kraken"}}), Workflow("e", {}, {"tool"}),
            Workflow("d", {}, {"sub"}), Workflow("c", {{Field::kLabel, "kraken"}}),
            Workflow("b", {{Field::kDescription, "Runs kraken."}}),
            Workflow("a", {{Field::kDescription,
                            "Does many things, and one of them was once kraken."}})});
  const Ids order = {"h", "g", "f", "e", "d", "c", "b", "a"};
  for (size_t k = 1; k <= order.size(); ++k)
    EXPECT_EQ(test.Search("kraken", {k}), Ids(order.begin(), order.begin() + k));
  EXPECT_THAT(test.Search("kraken", {}, {.scope = Scope::kModules}), ElementsAre("tool", "sub"));
}

TEST(Relevance, TheWorkflowNamedForAToolBeatsOneThatCallsIt) {
  TestIndex test(ReadFolder(CasePath("workflows/galaxy")));
  EXPECT_THAT(test.Search("samtools"), ElementsAre("samtools-statistics.ga", "nested.ga"));
}

TEST(Relevance, TheTopKIsTheFrontOfTheWholeOrder) {
  std::mt19937 random(5);
  const Ids words = {"align", "aligned", "alignment", "sort", "sorted", "call"};
  TestIndex test;
  for (int batch = 0; batch < 4; ++batch) {
    std::vector<Grammar> grammars;
    for (int i = 0; i < 60; ++i) {
      std::vector<Keyword> keywords;
      for (int field = 1; field <= 5; ++field)
        keywords.push_back(
            {static_cast<Field>(field), words[random() % 6] + (random() % 2 == 0 ? " more" : "")});
      grammars.push_back(Workflow(fmt::format("w{}-{}", i, batch), keywords));
    }
    test.Put(grammars);
  }
  for (const char* query : {"align sort", "ali* call", "title:sort|call align* more"}) {
    const Ids all = test.Search(query);
    ASSERT_GT(all.size(), 30);
    for (const size_t k : {1, 2, 7, 30})
      EXPECT_EQ(test.Search(query, {k}), Ids(all.begin(), all.begin() + k)) << query;
  }
}

}  // namespace
}  // namespace wfsearch
