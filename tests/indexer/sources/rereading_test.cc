// What is read again, when a file changes or the readers do.

#include <set>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using enum FileResult::Outcome;

std::string Task(const std::string& name) {
  return "version 1.0\ntask " + name + " { command <<< true >>> }\n";
}

std::string Calling(const std::string& file, const std::string& name, const std::string& own) {
  return "version 1.0\nimport \"" + file + "\" as lib\nworkflow " + own + " { call lib." + name +
         " }\n";
}

std::string Argo(const std::string& kind, const std::string& name, const std::string& rest) {
  return "apiVersion: argoproj.io/v1alpha1\nkind: " + kind + "\nmetadata: {name: " + name +
         "}\nspec:\n  entrypoint: main\n  templates:\n  - name: main\n    " + rest + "\n";
}

Texts Chain() {
  return {{"top.wdl", Calling("middle.wdl", "middle", "top")},
          {"middle.wdl", Calling("tasks.wdl", "align", "middle")},
          {"tasks.wdl", Task("align")},
          {"other.wdl", Calling("more.wdl", "count", "other")},
          {"more.wdl", Task("count")},
          {"plain.bag", "S -> 'x'"}};
}

// Notes the files whose contents are taken from the catalog.
class WatchedDatabase : public Database {
 public:
  WatchedDatabase(std::unique_ptr<Database> real, std::set<std::string>& loaded)
      : real_(std::move(real)), loaded_(loaded) {}

  Status Run(const std::string& sql, std::initializer_list<Value> parameters,
             const OnRow& on_row) override {
    if (sql.starts_with("SELECT path, content"))
      loaded_.emplace(std::get<std::string_view>(std::data(parameters)[2]));
    return real_->Run(sql, parameters, on_row);
  }
  void Unlock() override { real_->Unlock(); }
  StatusOr<bool> HasTable(std::string_view name) override { return real_->HasTable(name); }
  StatusOr<bool> TryLock() override { return real_->TryLock(); }
  StatusOr<std::unique_ptr<Database>> OpenSnapshot() const override {
    return real_->OpenSnapshot();
  }

 private:
  std::unique_ptr<Database> real_;
  std::set<std::string>& loaded_;
};

class Loads : public testing::Test {
 protected:
  // The stored files that it takes to import these.
  std::set<std::string> Of(const Texts& files, const Ids& deleted = {}) {
    ImportRequest request{.space = "default", .source = "test", .deleted_files = deleted};
    for (const auto& [path, text] : files) request.files.push_back({path, text});
    for (const FileResult& result : Must(indexer_.Import(std::move(request))).files)
      Must(result.error);
    return std::exchange(loaded_, {});
  }

 private:
  TempDir folder_;
  std::set<std::string> loaded_;
  Indexer indexer_{
      nullptr,
      std::make_unique<WatchedDatabase>(Must(OpenSqlite(folder_.path() / "catalog")), loaded_),
      {folder_.path()}};
};

TEST_F(Loads, AreOfWhatDependsOnAChange) {
  EXPECT_THAT(Of(Chain()), IsEmpty());
  EXPECT_THAT(Of({{"tasks.wdl", Task("align") + "# edited"}}),
              ElementsAre("middle.wdl", "top.wdl"));
  EXPECT_THAT(Of({}, {"more.wdl"}), ElementsAre("other.wdl"));
  EXPECT_THAT(Of({{"more.wdl", Task("count")}}), ElementsAre("other.wdl"));
  EXPECT_THAT(Of({{"notes.md", "Counts too."}, {"new.wdl", Task("sort")}}), IsEmpty());
}

TEST_F(Loads, ForANewScriptOfAProcessAreNotOfItsCallers) {
  const auto module = [](const std::string& head, const std::string& script) {
    return Texts{{"align.nf", "process ALIGN {\n" + head + "\nscript:\n'" + script + "'\n}"}};
  };
  Of({{"main.nf", "include { ALIGN } from './align'\nworkflow { ALIGN() }"}});
  Of(module("", "old"));
  EXPECT_THAT(Of(module("container 'new:2'", "new")), ElementsAre("align.nf"));
  for (const char* head : {"label 'big'", "when: params.x", "when: params.y", "output: stdout",
                           "output: stdout emit: log", "input: val x"})
    EXPECT_THAT(Of(module(head, "new")), ElementsAre("align.nf", "main.nf")) << head;
}

TEST(Rereading, ANewScriptReachesTheCallersThatAreNotReadAgain) {
  TestIndex test(Texts{{"main.nf", "include { ALIGN } from './align'\nworkflow { ALIGN() }"},
                       {"align.nf", "process ALIGN { script: 'older' }"}});
  test.Import({{"align.nf", "process ALIGN { script: 'newer' }"}});
  EXPECT_THAT(test.Match("tool=newer"), ElementsAre("main.nf"));
  EXPECT_THAT(test.Match("tool=older"), IsEmpty());
}

TEST_F(Loads, ForAReadmeAreOfTheWorkflowsThatLookedForIt) {
  const std::string workflow = Task("align") + "workflow w { call align }";
  Of({{"a/main.wdl", workflow},
      {"a/tasks.wdl", Task("sort")},
      {"a/README.md", "Aligns."},
      {"b/main.wdl", workflow},
      {"b/README.md", "Aligns."}});
  EXPECT_THAT(Of({{"a/README.md", "Counts too."}}), ElementsAre("a/main.wdl"));
  EXPECT_THAT(Of({{"b/.dockstore.yml", "workflows: []"}}),
              ElementsAre("b/README.md", "b/main.wdl"));
  EXPECT_THAT(Of({{"README.md", "Holds two repositories."}}), IsEmpty());
}

TEST_F(Loads, AreNoneForAFileThatIsSentUnchanged) {
  Of(Chain());
  EXPECT_THAT(Of({{"top.wdl", Chain().at("top.wdl")}}), IsEmpty());
}

TEST_F(Loads, FollowASearchOnlyForFilesThatHaveOrHadItsMarker) {
  const std::string library = Argo("WorkflowTemplate", "library", "container: {image: bwa}");
  Of({{"user.yaml", Argo("Workflow", "user",
                         "steps: [[{name: a, templateRef: {name: library, template: main}}]]")}});
  EXPECT_THAT(Of({{"inputs.json", "{}"}}), IsEmpty());
  EXPECT_TRUE(Of({{"anywhere.yaml", library}}).contains("user.yaml"));
  EXPECT_TRUE(Of({{"anywhere.yaml", "{}"}}).contains("user.yaml"));
}

TEST(Rereading, AFileOfAnyNameMayComeBeforeItsUser) {
  TestIndex test(Texts{{"steps.inc", Task("align") + "workflow steps { call align }"}});
  test.Import({{"main.wdl", Calling("steps.inc", "steps", "main")}});
  EXPECT_TRUE(test.Matches("main.wdl", "tool=align"));
  EXPECT_EQ(test.Import({{"steps.inc", "No longer WDL."}}).at("steps.inc").outcome, kSkipped);
  EXPECT_FALSE(test.Matches("main.wdl", "tool=align"));
}

TEST(Rereading, ATemplateThatLooksLikeWdlIsNotRefused) {
  TestIndex test;
  const FileResult result =
      test.Import({{"main.j2", "version 1.0\nworkflow w { {% for x in y %}"}}).at("main.j2");
  EXPECT_EQ(result.outcome, kSkipped);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("main.j2:")));
  EXPECT_THAT(test.Import({{"VERSION", "version 1.2\n"}}).at("VERSION").warnings, IsEmpty());
}

TEST(Rereading, AnEditThatBreaksItsUsersIsRefusedAlone) {
  TestIndex test(Chain());
  const auto results = test.Import({{"middle.wdl", Calling("top.wdl", "top", "middle")}});
  EXPECT_EQ(results.size(), 1);
  EXPECT_EQ(results.at("middle.wdl").outcome, kRefused);
  EXPECT_TRUE(test.Matches("top.wdl", "tool=align"));
}

TEST(Rereading, ADeletedPartComesBackOnlyWhenSentOrNeeded) {
  TestIndex test(Chain());
  Must(test.indexer().Write("default", {}, {{"top.wdl"}, {"other.wdl"}, {"more.wdl#count"}}));
  test.Import({{"tasks.wdl", "\n" + Task("align")}});
  EXPECT_FALSE(test.index().Find("top.wdl"));
  EXPECT_EQ(test.Import({{"top.wdl", Chain().at("top.wdl")}}).at("top.wdl").outcome, kIndexed);
  EXPECT_EQ(test.Refusal("new.wdl", Calling("more.wdl", "count", "new")), "");
  EXPECT_THAT(test.Match("tool=count"), ElementsAre("new.wdl"));
}

TEST(Rereading, LeavesAnIdThatWasTakenOver) {
  TestIndex test(Chain());
  test.Import({{"a.bag", "%grammar top.wdl\nS -> 'taken'"}},
              {.source = "second", .take_over_ids = true});
  for (const bool take_over : {false, true}) {
    const auto results = test.Import({{"tasks.wdl", (take_over ? "\n" : "\n\n") + Task("align")}},
                                     {.take_over_ids = take_over});
    EXPECT_FALSE(results.contains("top.wdl"));
    EXPECT_THAT(test.Match("taken"), ElementsAre("top.wdl"));
  }
}

TEST(Rereading, AWriteBringsAnOutdatedSourceUpToDate) {
  TestIndex test(Chain());
  const auto database = Must(OpenSqlite(test.folder() / "catalog.sqlite"));
  Must(database->Run("UPDATE wfsearch_sources SET readers = 0"));
  Must(database->Run("DELETE FROM wfsearch_readings"));
  // As if these readers saw more in the file than the earlier ones did.
  Must(database->Run("UPDATE wfsearch_files SET content = $1 WHERE path = $2",
                     {Calling("tasks.wdl", "align", "other"), "other.wdl"}));
  EXPECT_EQ(test.Import({{"new.bag", "S -> 'y'"}}).at("other.wdl").outcome, kIndexed);
  EXPECT_TRUE(test.Matches("other.wdl", "tool=align"));
  EXPECT_THAT(Must(test.indexer().catalog().OutdatedSources(1)), IsEmpty());
  EXPECT_TRUE(test.Import({}, {.deleted_files = {"tasks.wdl"}}).contains("middle.wdl"));
}

}  // namespace
}  // namespace wfsearch
