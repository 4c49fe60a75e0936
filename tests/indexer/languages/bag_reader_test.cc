#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(BagReader, NamesThePlaceAndCauseOfEachFault) {
  const std::pair<const char*, const char*> faults[] = {
      {"S -> 'a\n", "f.bag:1:6: this quote is not closed"},
      {"S -> 'a'\nS 'b'", "f.bag:2:3: expected -> after S"},
      {"S -> 'a' [x]", "f.bag:1:10: a probability is a number"},
      {"S -> 'a' [0] | [1]", "a probability is a number above 0"},
      {"S -> 'a' [0.5] 'b'", "expected | after the probability"},
      {"S -> 'a' [0.5] | 'b'", "some rules of S have a probability and some do not"},
      {"S -> 'a' [0.7] | 'b' [0.7]", "f.bag:1: the probabilities of S sum to 1.4"},
      {"S -> 'a'\nS -> T", "f.bag:2: variable T is undefined"},
      {"S -> A\nA -> A 'a'", "f.bag:2: A is unproductive"},
      {"S -> A -> B", "expected a variable, a quoted keyword or @id"},
      {"%name x", "unknown directive %name"},
      {"# nothing", "f.bag:1: the file has no rules"},
      {"%grammar a\nS -> @b\n%grammar b\nS -> @a", "reuse cycle of 'a', 'b'"},
      {"S -> @nowhere", "reuses 'nowhere', which is undefined"},
      {"%grammar a\nS -> 'x'\n%grammar a\nS -> 'y'", "f.bag:4: duplicate id"}};
  TestIndex test;
  for (const auto& [text, message] : faults)
    EXPECT_THAT(test.Refusal("f.bag", text), HasSubstr(message));
  EXPECT_EQ(Must(test.indexer().Current())->generation, 0);
}

TEST(BagReader, ReadsTheWholeNotation) {
  TestIndex test({{"a.pcfg",
                   "%title C# tools # a comment\n%start Top\nLeaf->\"it's\" '#1'\nTop -> Leaf \\\n "
                   "@\"b c\" [1.0]\n"},
                  {"b.bag", "%grammar \"b c\"\nS -> 'Text Mining' |\n"}});
  EXPECT_THAT(test.Match("it's #1 \"TEXT mining\""), ElementsAre("a.pcfg"));
  EXPECT_THAT(test.Match("text"), IsEmpty());
  const Index& index = test.index();
  EXPECT_EQ(index.segments()[0]->outline(0).title(), "C# tools");
}

TEST(BagReader, ReadsFilesAsPeopleSaveThem) {
  using namespace std::string_literals;
  TestIndex test({{"bom.BAG", "\xef\xbb\xbfS\t-> 'café'\r\nS -> \r\n"},
                  {"latin.bag", "S -> 'caf\xe9'"},
                  {"wide.bag", "\xff\xfeS\0-\0>\0'\0c\0a\0f\0\xe9\0'\0"s},
                  {"setup.cfg", "[metadata]\nname = x\n"}});
  EXPECT_THAT(test.Match("CAFÉ"), ElementsAre("bom.BAG", "latin.bag", "wide.bag"));
}

}  // namespace
}  // namespace wfsearch
