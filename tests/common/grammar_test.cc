#include "common/base/graph.h"
#include "common/grammar/codec.h"
#include "common/grammar/notation.h"
#include "common/grammar/validate.h"
#include "indexer/languages/bag/reader.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Grammar Read(const std::string& text, std::vector<std::string>& warnings) {
  Grammar result;
  Must(ReadBag("g.bag", "g.bag", text,
               [&](Grammar& grammar) { return Normalize(result = grammar, warnings); }));
  return result;
}

TEST(Graph, ComponentsComeAfterWhatTheyPointTo) {
  const std::vector<Graph::Edge> edges = {{0, 1}, {1, 2}, {2, 1}, {2, 3}};
  const Components components = FindComponents(Graph(4, edges));
  EXPECT_THAT(components.members.targets(), ElementsAre(3, 2, 1, 0));
  EXPECT_THAT(components.component_of, ElementsAre(2, 1, 1, 0));
}

TEST(Normalize, DropsUnreachableVariablesAndKeepsRuleNames) {
  std::vector<std::string> warnings;
  const Grammar grammar = Read("S -> A\nLost -> 'x' @gone\nA -> 'y'\n", warnings);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("g.bag:2: dropped Lost")));
  EXPECT_EQ(grammar.rules.back().number, 3);
  EXPECT_EQ(grammar.keywords.size(), 1);
  EXPECT_TRUE(grammar.reuses.empty());
}

TEST(Normalize, RescalesANearSum) {
  std::vector<std::string> warnings;
  EXPECT_DOUBLE_EQ(Read("S -> 'a' [0.33] | 'b' [0.33] | [0.33]", warnings).rules[0].probability,
                   1.0 / 3);
}

TEST(Codec, RoundTripsAndRefusesEveryTruncation) {
  std::vector<std::string> warnings;
  const std::string text =
      "%grammar \"a b\"\n%title T\nS -> S 'it\\'s' @\"x#y\" [0.25]\nS -> [0.75]\n";
  const std::string bytes = EncodeGrammar(Read(text, warnings));
  EXPECT_EQ(ToBagNotation(Must(DecodeGrammar(bytes))), text);
  for (size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(DecodeGrammar(bytes.substr(0, size)).ok());
}

}  // namespace
}  // namespace wfsearch
