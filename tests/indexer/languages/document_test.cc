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
