#include <gmock/gmock.h>
#include <libstemmer.h>

#include "common/text/query.h"
#include "common/text/unicode.h"
#include "common/text/versions.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;

std::vector<std::string> Parts(std::string_view text) {
  std::vector<std::string> parts;
  for (const Chunk& chunk : SplitChunks(text)) {
    size_t start = 0;
    for (const Chunk::Part& part : chunk.parts) {
      parts.push_back(chunk.letters.substr(start, part.end - start));
      start = part.end;
    }
  }
  return parts;
}

std::vector<std::string> Planned(std::string_view typed) {
  const auto plan = PlanQuery(ParseQuery(typed));
  std::vector<std::string> texts;
  for (const QueryTerm& term : plan.value()) texts.push_back(term.text);
  return texts;
}

TEST(Words, SplitsAtSeparatorsCaseAndDigits) {
  EXPECT_THAT(Parts("BwaMem2-index"), ElementsAre("bwa", "mem", "2", "index"));
  EXPECT_THAT(Parts("RNAseq"), ElementsAre("rn", "a", "seq"));
  EXPECT_THAT(Parts("(Gewürz) Søren"), ElementsAre("gewurz", "soren"));
  EXPECT_THAT(Parts("基因"), ElementsAre("基", "因"));
}

TEST(Words, DecodesOnlyRealEntities) {
  EXPECT_EQ(DecodeEntities("R&amp;D &#65;&#x42; &uuml; a&b; &"), "R&D AB ü a&b; &");
}

TEST(Unicode, FoldsByNfkc) { EXPECT_EQ(Fold("ＳtraßE ﬁn"), "strasse fin"); }

TEST(Unicode, PrintableSpellsOutWhatATerminalWouldObey) {
  EXPECT_EQ(Printable("a\x1b[31m\n\xc2\x9b\xff ü"), "a\\x1b[31m\\n\\u009b\\xff ü");
}

TEST(Query, ReadsFieldsPrefixesAndAlternatives) {
  EXPECT_THAT(Planned("TOOL:bwa* a|tag:b c OR tool=d"),
              ElementsAre("tool:bwa*", "a|tag:b", "c|tool=d"));
}

TEST(Query, StrayPunctuationIsText) {
  EXPECT_THAT(Planned("(a \"b 5' tool: OR"), ElementsAre("(a", "\"b", "5'", "tool:", "OR"));
}

TEST(Query, EachWordOfAPhraseIsRequired) {
  EXPECT_THAT(Planned("title:\"long - reads\" x x"), ElementsAre("title:long", "title:reads", "x"));
}

TEST(Query, RefusesNoTerms) { EXPECT_FALSE(PlanQuery(ParseQuery("  ")).ok()); }

TEST(Versions, AreInTheOrderThatPeopleExpect) {
  const std::vector<std::string_view> rising = {
      "1a2b3c4d5e6f", "v1",         "1.02",           "3.9",      "3.10-rc2", "3.10-rc10",
      "v3.10.0",      "3.10.post1", "release-3.10.1", "20240101", "main"};
  for (size_t i = 0; i < rising.size(); ++i) {
    for (size_t j = 0; j < rising.size(); ++j)
      EXPECT_EQ(IsLaterVersion(rising[i], rising[j]), i > j) << rising[i] << " " << rising[j];
  }
}

TEST(Stem, SkipsOnlyWordsThatSnowballLeavesAlone) {
  const std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> stemmer(
      sb_stemmer_new("english", "UTF_8"), sb_stemmer_delete);
  const std::string letters = "abcdefghijklmnopqrstuvwxyz2";
  for (const std::string start : {"", "y", "align", "generalis", "nationa", "sequenc", "hope"}) {
    for (const char before : letters) {
      for (const char last : letters) {
        const std::string word = start + before + last;
        const sb_symbol* stem =
            sb_stemmer_stem(stemmer.get(), reinterpret_cast<const sb_symbol*>(word.data()),
                            static_cast<int>(word.size()));
        ASSERT_EQ(Stem(word), reinterpret_cast<const char*>(stem));
      }
    }
  }
}

}  // namespace
}  // namespace wfsearch
