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

TEST(Normalize, KeepsWhatIsCalledThoughNoRuleHasIt) {
  std::vector<std::string> warnings;
  Grammar grammar = Read("S -> @tool\n", warnings);
  grammar.reuses = {"tool", "idle", "part"};
  grammar.calls = {2};
  Must(Normalize(grammar, warnings));
  EXPECT_THAT(grammar.reuses, ElementsAre("tool", "part"));
  EXPECT_THAT(grammar.calls, ElementsAre(1));

  grammar.calls = {1, 0};
  for (int round = 0; round < 2; ++round) Must(Normalize(grammar, warnings));
  EXPECT_THAT(grammar.reuses, ElementsAre("tool", "part"));

  grammar.calls = {0};
  Must(Normalize(grammar, warnings));
  EXPECT_THAT(grammar.reuses, ElementsAre("tool"));
  EXPECT_TRUE(grammar.calls.empty());
}

TEST(Codec, KeepsSettingsDepthsAndCalls) {
  std::vector<std::string> warnings;
  Grammar grammar = Read("S -> 'x' @tool\n", warnings);
  grammar.is_module = true;
  grammar.keywords[0].depth = 200;
  grammar.reuses.emplace_back("part");
  grammar.calls = {1};
  grammar.rules[0].settings = {{Setting::Kind::kAdd, "tools", "vep"}};
  const std::string bytes = EncodeGrammar(grammar);
  const Grammar decoded = Must(DecodeGrammar(bytes));
  EXPECT_TRUE(decoded.is_module);
  EXPECT_EQ(decoded.keywords, grammar.keywords);
  EXPECT_EQ(ToBagNotation(decoded),
            "%grammar g.bag\n# calls @part\nS -> 'x' @tool  # (add vep to tools)\n");
  for (size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(DecodeGrammar(bytes.substr(0, size)).ok());
}

}  // namespace
}  // namespace wfsearch
