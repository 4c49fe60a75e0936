#include "common/base/bytes.h"
#include "indexer/build/merge.h"
#include "searcher/match/users.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using enum FileResult::Outcome;

Grammar Reusing(const std::string& id, const std::string& keyword, const Ids& reuses = {}) {
  Grammar grammar{.id = id,
                  .variables = {{"S"}},
                  .keywords = {{Field::kLiteral, keyword}},
                  .reuses = reuses,
                  .rules = {{0, {{Symbol::kKeyword, 0}}}}};
  for (size_t i = 0; i < reuses.size(); ++i) grammar.rules[0].body.emplace_back(Symbol::kReuse, i);
  return grammar;
}

uint64_t Generation(TestIndex& test) { return Must(test.indexer().Current())->generation; }

TEST(Indexer, ABatchIsAtomicAndInAnyOrder) {
  TestIndex test;
  EXPECT_FALSE(
      test.indexer()
          .Write("default", {{Reusing("good", "x")}, {Reusing("bad", "x", {"missing"})}}, {})
          .ok());
  EXPECT_EQ(Generation(test), 0);
  test.Put({Reusing("top", "x", {"part"}), Reusing("part", "y")});
  EXPECT_THAT(test.Match("x y"), ElementsAre("top"));
}

TEST(Indexer, CommitsNoWriteThatWasGivenUpBeforeOrWhileItWasPlanned) {
  TestIndex test;
  test.Put({Reusing("a", "old")});
  Must(test.indexer().Import(
      {.space = "default", .source = "s", .files = {{"b.bag", "S -> 'old'"}}}));
  for (const int patience : {0, 1}) {
    const auto wanted = [left = patience]() mutable {
      return left-- > 0 ? OkStatus() : Error(Code::kDeadlineExceeded, "too late");
    };
    for (const auto& written :
         {test.indexer().Write("default", {{Reusing("a", "new")}}, {}, wanted),
          test.indexer().Write("default", {}, {{"a"}}, wanted),
          test.indexer().Import({.space = "default", .source = "s", .delete_other_files = true},
                                wanted),
          test.indexer().DeleteSource("default", "s", "", wanted)})
      EXPECT_EQ(Message(written.status()), "too late");
  }
  EXPECT_THAT(test.Match("old"), ElementsAre("a", "b.bag"));
}

TEST(Indexer, RefusesToDeleteWhatIsReusedAndNamesTheUsers) {
  TestIndex test;
  test.Put({Reusing("a", "x", {"part"}), Reusing("b", "x", {"part"}), Reusing("part", "y")});
  EXPECT_THAT(Message(test.indexer().Write("default", {}, {{"part"}}).status()),
              HasSubstr("reused by 'a', 'b'"));
  Must(test.indexer().Write("default", {}, {{"part"}, {"a"}, {"b"}}));
  EXPECT_THAT(test.Match("y"), IsEmpty());
}

TEST(Indexer, RefusesACycleThroughStoredGrammars) {
  TestIndex test;
  test.Put({Reusing("a", "x", {"b"}), Reusing("b", "y")});
  EXPECT_THAT(Message(test.indexer().Write("default", {{Reusing("b", "y", {"a"})}}, {}).status()),
              HasSubstr("reuse cycle"));
}

TEST(Indexer, AChangeRescoresOnlyItselfAndItsUsers) {
  TestIndex test;
  test.Put({Reusing("top", "x", {"mid", "other"}), Reusing("mid", "m", {"part"}),
            Reusing("part", "old"), Reusing("other", "o")});
  test.Put({Reusing("part", "new")});
  EXPECT_EQ(test.index().segments().back()->size(), 3);
  EXPECT_THAT(test.Match("new o"), ElementsAre("top"));
  EXPECT_THAT(test.Match("old"), IsEmpty());
}

TEST(Indexer, AStaleEtagLoses) {
  TestIndex test;
  const std::string etag =
      Must(test.indexer().Write("default", {{Reusing("a", "one")}}, {})).etags[0];
  Must(test.indexer().Write("default", {{Reusing("a", "two"), etag}}, {}));
  EXPECT_TRUE(absl::IsAborted(
      test.indexer().Write("default", {{Reusing("a", "three"), etag}}, {}).status()));
  EXPECT_TRUE(absl::IsAborted(test.indexer().Write("default", {}, {{"a", etag}}).status()));
  EXPECT_THAT(test.Match("two"), ElementsAre("a"));
}

TEST(Indexer, ReuseDoesNotCrossNamespaces) {
  TestIndex test;
  test.Put({Reusing("part", "y")});
  EXPECT_THAT(Message(test.indexer().Write("other", {{Reusing("a", "x", {"part"})}}, {}).status()),
              HasSubstr("undefined"));
}

TEST(Indexer, RebuildsALostIndexFromTheCatalog) {
  TestIndex test;
  test.Put({Reusing("top", "x", {"part"}), Reusing("part", "y")});
  std::filesystem::remove_all(test.folder() / "index");
  test.Reopen();
  EXPECT_THAT(test.Match("x y"), ElementsAre("top"));
  EXPECT_EQ(Generation(test), 1);
}

TEST(Indexer, RebuildsALargeIndexInSeveralWrites) {
  // Each reuses the next, so the order of ids is the wrong one.
  std::vector<Grammar> chain = {Reusing("a", "x", {"b"}), Reusing("b", "y", {"c"}),
                                Reusing("c", "z")};
  TestIndex test;
  test.Put({Reusing("b", "old"), Reusing("a", "x", {"b"}), Reusing("gone", "old")});
  const Path index = test.folder() / "index";
  std::filesystem::copy(index, test.folder() / "stale");
  for (Grammar& grammar : chain) grammar.rules[0].condition.assign(size_t{5} << 20, 'c');
  test.Put(chain);
  Must(test.indexer().Write("default", {}, {{"gone"}}));
  for (const bool is_lost : {false, true}) {
    std::filesystem::remove_all(index);
    if (!is_lost) std::filesystem::copy(test.folder() / "stale", index);
    test.Reopen();
    EXPECT_EQ(test.index().segments().size(), 2);
    EXPECT_THAT(test.Match("x y z"), ElementsAre("a"));
    EXPECT_THAT(test.Match("old"), testing::IsEmpty());
  }
}

TEST(Indexer, MergingGivesTheBytesOfOneWrite) {
  TestIndex test;
  for (const char* folder : {"workflows", "words", "readers/wdl", "readers/galaxy"})
    test.Import(ReadFolder(CasePath(folder)),
                {.source = folder, .prefix = std::string(folder) + "/"});
  test.Put({Reusing("top", "x", {"part"}), Reusing("part", "old"), Reusing("gone", "lost")});
  Must(test.indexer().Write("default", {{Reusing("part", "new")}}, {{"gone"}}));
  const TempDir folder;
  const std::optional<std::string> merged = Must(WriteMerged(test.index(), 0, folder.path()));
  std::filesystem::remove_all(test.folder() / "index");
  test.Reopen();
  ASSERT_EQ(test.index().segments().size(), 1);
  EXPECT_EQ(test.index().segments()[0]->name(), merged);
}

// "top" calls "part", which is copied into it, and which calls "tool".
void PutCopiedPart(TestIndex& test) {
  Grammar top = Reusing("top", "x", {"tool"});
  top.reuses.emplace_back("part");
  top.calls = {1};
  Grammar part = Reusing("part", "left-out", {"tool"});
  part.rules[0].probability = 0.25;
  part.rules.push_back({0, {{Symbol::kVariable, 0}, {Symbol::kVariable, 0}}, 0.75});
  test.Put({top, part, Reusing("tool", "y")});
}

TEST(Indexer, ACalledPartThatNoRuleHasAddsNothing) {
  TestIndex test;
  PutCopiedPart(test);
  EXPECT_THAT(test.Match("left-out"), ElementsAre("part"));
  EXPECT_EQ(test.Score("top", "x y"), 1);
  EXPECT_EQ(test.Score("top", "x y", Ranking::kProbability), 1);
  EXPECT_EQ(Canonical(test.Explain("top", "x y", 5).at(0)), "r1('x' r1('y'))");
  EXPECT_EQ(test.Explain("top", "x y", 5, View::kFocused).size(), 1);
}

TEST(Indexer, OnlyCallsMakeDirectUsers) {
  TestIndex test;
  PutCopiedPart(test);
  const auto users_of = [&](const std::string& id) {
    const Index& index = test.index();
    Budget budget;
    Ids ids;
    for (const User& user : Must(FindUsers(index, id, {}, Scope::kAll, budget)))
      ids.push_back(std::string(index.id(user.ref)) + (user.direct ? "" : " indirectly"));
    return ids;
  };
  EXPECT_THAT(users_of("part"), ElementsAre("top"));
  EXPECT_THAT(users_of("tool"), ElementsAre("part", "top indirectly"));
  EXPECT_THAT(Message(test.indexer().Write("default", {}, {{"part"}}).status()),
              HasSubstr("reused by 'top'"));
}

TEST(Indexer, ACopiedKeywordIsAsRelevantAsAReusedOne) {
  const auto holding = [](const std::string& id, Field field, uint8_t depth) {
    Grammar grammar = Reusing(id, "salmon");
    grammar.keywords[0].field = field;
    grammar.keywords[0].depth = depth;
    return grammar;
  };
  TestIndex test;
  test.Put({holding("a-copied-twice", Field::kTitle, 2), holding("b-copied", Field::kTitle, 1),
            Reusing("c-reusing", "other", {"e-title"}), holding("d-tool", Field::kTool, 0),
            holding("e-title", Field::kTitle, 0), holding("f-label", Field::kLabel, 0)});
  EXPECT_THAT(test.Search("salmon"), ElementsAre("e-title", "d-tool", "b-copied", "c-reusing",
                                                 "a-copied-twice", "f-label"));
}

TEST(Import, ABadFileStopsOnlyItselfAndWhatNeedsIt) {
  TestIndex test;
  const auto results = test.Import({{"bad.bag", "S -> T"},
                                    {"needs.bag", "S -> @bad.bag"},
                                    {"good.bag", "S -> 'x'"},
                                    {"notes.txt", "x"}});
  EXPECT_EQ(results.at("bad.bag").outcome, kRefused);
  EXPECT_EQ(results.at("needs.bag").outcome, kRefused);
  EXPECT_EQ(results.at("good.bag").outcome, kIndexed);
  EXPECT_EQ(results.at("notes.txt").outcome, kSkipped);
  EXPECT_THAT(test.Match("x"), ElementsAre("good.bag"));
}

TEST(Import, ARefusedVersionLeavesTheEarlierOne) {
  TestIndex test(Texts{{"a.bag", "S -> 'x'"}});
  EXPECT_NE(test.Refusal("a.bag", "S -> 'y"), "");
  EXPECT_THAT(test.Match("x"), ElementsAre("a.bag"));
  EXPECT_EQ(Generation(test), 1);
}

TEST(Import, UnchangedFilesWriteNothing) {
  const Texts files = {{"a.bag", "S -> 'x'"}, {"notes.txt", "x"}};
  TestIndex test(files);
  EXPECT_EQ(test.Import(files).at("a.bag").outcome, kUnchanged);
  EXPECT_EQ(Generation(test), 1);
}

TEST(Import, AGrammarCanMoveBetweenFiles) {
  TestIndex test({{"a.bag", "%grammar part\nS -> 'x'"}, {"user.bag", "S -> @part"}});
  EXPECT_THAT(Message(test.Import({}, {.deleted_files = {"a.bag"}}).at("a.bag").error),
              HasSubstr("reused by 'user.bag'"));
  const auto results =
      test.Import({{"b.bag", "%grammar part\nS -> 'y'"}}, {.deleted_files = {"a.bag"}});
  EXPECT_EQ(results.at("a.bag").outcome, kDeleted);
  EXPECT_THAT(test.Match("y"), ElementsAre("part", "user.bag"));
}

TEST(Import, AnIdOfAnotherSourceIsTakenOnlyOnRequest) {
  TestIndex test(Texts{{"a.bag", "S -> 'x'"}});
  EXPECT_THAT(Message(test.Import({{"a.bag", "S -> 'y'"}}, {.source = "second"}).at("a.bag").error),
              HasSubstr("belongs to a.bag of source 'test'"));
  test.Import({{"a.bag", "S -> 'y'"}}, {.source = "second", .prefix = "second/"});
  EXPECT_THAT(test.Match("x|y"), ElementsAre("a.bag", "second/a.bag"));
  EXPECT_THAT(test.Import({{"a.bag", "S -> 'z'"}}, {.source = "third", .take_over_ids = true})
                  .at("a.bag")
                  .warnings,
              ElementsAre(HasSubstr("taken over")));
  Must(test.indexer().DeleteSource("default", "test", ""));
  EXPECT_THAT(test.Match("z"), ElementsAre("a.bag"));
}

TEST(Import, NewLabelsReachEveryStoredFile) {
  TestIndex test(Texts{{"a.bag", "S -> 'x'"}});
  const Query is_public = {.filter = {.all_of = {{{"visibility", "public"}}}}};
  EXPECT_THAT(test.Search("x", {}, is_public), IsEmpty());
  test.Import({}, {.labels = Labels{{"visibility", "public"}}});
  test.Import({{"b.bag", "S -> 'x'"}});
  EXPECT_THAT(test.Search("x", {}, is_public), ElementsAre("a.bag", "b.bag"));
}

TEST(Import, RefusesPathsThatLeaveTheSource) {
  TestIndex test;
  for (const char* path : {"../a.bag", "/a.bag", "a//b.bag", "./a.bag"})
    EXPECT_THAT(test.Refusal(path, "S -> 'x'"), HasSubstr("must be relative"));
}

}  // namespace
}  // namespace wfsearch
