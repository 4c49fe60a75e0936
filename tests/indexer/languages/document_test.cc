#include "indexer/languages/documents/document.h"

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::HasSubstr;

TEST(Document, YamlHasTypesLinesAliasesAndMergeKeys) {
  const std::vector<Value> documents =
      Must(ParseYaml("f",
                     "base: &b {x: 1, y: no}\nuse:\n  <<: *b\n  x: 'true'\n  z: {type: "
                     "File?}\n---\n- True\n- ~\n"));
  ASSERT_EQ(documents.size(), 2);
  const Value& use = documents[0]["use"];
  EXPECT_EQ(use.line, 2);
  EXPECT_TRUE(use["x"].is_string());
  EXPECT_EQ(use["y"].text, "no");
  EXPECT_EQ(use["z"]["type"].text, "File?");
  EXPECT_EQ(documents[0]["base"]["x"].type, Value::Type::kNumber);
  EXPECT_TRUE(documents[1].items[0].is_true());
  EXPECT_TRUE(documents[1].items[1].is_null());
}

TEST(Document, NumbersHaveManySpellings) {
  const Value list = Must(ParseYaml("f", "[0x10, 0o20, 0b10000, 1_6, 1.6e1, +16, !!int '16']"))[0];
  ASSERT_EQ(list.items.size(), 7);
  for (const Value& item : list.items) {
    EXPECT_EQ(item.type, Value::Type::kNumber) << item.text;
    EXPECT_EQ(NumberIn(item.text), 16) << item.text;
  }
  for (const char* text : {"0x", "1.2.3", "_1", "inf", ".", "2020-01-01"})
    EXPECT_TRUE(Must(ParseYaml("f", text))[0].is_string()) << text;
}

TEST(Document, YamlTakesJsonAfterCommentsAndItsEscapes) {
  EXPECT_EQ(Must(ParseYaml("f", "#!/bin/run\n\n{\n\t\"a\": 1}"))[0]["a"].line, 4);
  EXPECT_EQ(Must(ParseYaml("f", R"(a: "\ud83e\uddec \\ud83e \ud83e")"))[0]["a"].text,
            "\U0001f9ec \\ud83e \ufffd");
}

TEST(Document, JsonHasLinesAndNamesItsFaults) {
  EXPECT_EQ(Must(ParseJson("f", "{\n\"a\": [\n1,\n\"\\u00fc\"]}"))["a"].items[1].line, 4);
  EXPECT_THAT(Message(ParseJson("f", "{\n\"a\": [1,").status()),
              HasSubstr("f:2: invalid JSON: unexpected end of file"));
  EXPECT_THAT(Message(ParseJson("f", "{\n\"a\": nope}").status()),
              HasSubstr("f:2: invalid JSON: unexpected 'nope'"));
  EXPECT_FALSE(ParseJson("f", "{} {}").ok());
}

TEST(Document, LimitsAreNamed) {
  std::string bomb = "a0: &a0 [x, x]\n";
  for (int i = 1; i < 40; ++i) bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}]\n", i, i - 1);
  EXPECT_THAT(Message(ParseYaml("f", bomb).status()),
              HasSubstr("aliases expand to more values than the limit"));
  std::string tower = "a0: &a0 x\n";
  for (int i = 1; i < 300; ++i) tower += fmt::format("a{0}: &a{0} [*a{1}]\n", i, i - 1);
  EXPECT_THAT(Message(ParseYaml("f", tower).status()), HasSubstr("nested deeper than the limit"));
  EXPECT_THAT(Message(ParseYaml("f", std::string(1'000'000, '[')).status()),
              HasSubstr("nested deeper than the limit"));
  EXPECT_THAT(Message(ParseJson("f", std::string(1'000'000, '[')).status()),
              HasSubstr("nested deeper than the limit"));
}

}  // namespace
}  // namespace wfsearch
