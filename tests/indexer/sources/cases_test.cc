// The model-labelled verdicts in tests/cases, and those for the public corpora if they are at hand.

#include <absl/strings/str_split.h>

#include "common/text/unicode.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ContainsRegex;

void CheckTable(const Path& table, const Path& folder) {
  TestIndex test;
  test.Import(ReadFolder(folder));
  int rows = 0;
  for (const std::string& line :
       Ids(absl::StrSplit(Must(ReadFile(table)), '\n', absl::SkipEmpty()))) {
    const Ids cells = absl::StrSplit(line, '\t');
    if (line.starts_with('#')) continue;
    const std::string& verdict = cells.at(0);
    // A workflow without `#name` stands for any of its file.
    const auto score_of = [&](const std::string& query) {
      double best = 0;
      for (const std::string& id : test.Match(query)) {
        if (id == cells[1] || id.starts_with(cells[1] + "#"))
          best = std::max(best, test.Score(id, query));
      }
      return best;
    };
    const double score = score_of(cells.at(2));
    EXPECT_EQ(score > 0, verdict != "never" && verdict != "absent") << line;
    EXPECT_TRUE(verdict != "shipped" || score > 0.999) << line;
    EXPECT_TRUE(verdict != "optional" || score < 0.999) << line;
    EXPECT_TRUE(verdict != "absent" || test.index().Find(cells[1])) << line;
    EXPECT_TRUE(verdict != "never" ||
                std::ranges::all_of(Ids(absl::StrSplit(cells[2], ' ')), score_of))
        << line;
    ++rows;
  }
  EXPECT_GT(rows, 0);
}

TEST(Cases, EveryVerdictIsRight) { CheckTable(CasePath("workflows.tsv"), CasePath("workflows")); }

TEST(Cases, WordsAreReadAsPeopleMeanThem) { CheckTable(CasePath("words.tsv"), CasePath("words")); }

TEST(Cases, EveryKindOfFaultInAReaderStaysMended) {
  for (const std::string language : {"argo", "cwl", "galaxy", "nextflow", "snakemake", "wdl"})
    CheckTable(CasePath("readers/" + language + ".tsv"), CasePath("readers/" + language));
}

TEST(Cases, PublicCorpora) {
  const Path shared = ProjectRoot().parent_path() / "shared";
  if (!exists(shared / "corpus")) GTEST_SKIP() << "there is no " << shared;
  for (const std::string name : {"iwc", "cwl"})
    CheckTable(shared / "cases/real" / (name + ".tsv"), shared / "corpus" / name);
}

TEST(Cases, EveryBadFileIsRefusedWithItsPlaceAndCause) {
  const Texts causes = {{"cut-short.ga", "cut short"},
                        {"endless.yaml", "no way out"},
                        {"imports-itself.wdl", "no way out|cycle|itself"},
                        {"no-way-out.bag", "no way out"},
                        {"reuse-cycle.bag", "reuse cycle"},
                        {"sum.bag", "sum to 1.4"},
                        {"undefined.bag", "undefined"}};
  TestIndex test;
  const auto results = test.Import(ReadFolder(CasePath("bad")));
  ASSERT_EQ(results.size(), causes.size());
  for (const auto& [path, result] : results)
    EXPECT_THAT(Message(result.error),
                ContainsRegex("^" + path + ":[0-9]+:.*(" + causes.at(path) + ")"));
  EXPECT_EQ(Must(test.indexer().Current())->generation, 0);
}

TEST(Cases, FilesAsPeopleSaveThemReadAlike) {
  const Texts clean = ReadFolder(CasePath("workflows"));
  Texts saved;
  for (const auto& [path, text] : clean) {
    std::string wide = "\xff\xfe";
    for (const char32_t c : CodePoints(text))
      wide += (c == '\n' ? std::string("\r\0", 2) : "") + static_cast<char>(c) +
              static_cast<char>(c >> 8);
    saved[path] = wide;
  }
  TestIndex test(clean);
  for (const auto& [path, result] : test.Import(saved)) {
    EXPECT_EQ(result.outcome, path == "argo/not-a-workflow.yaml" ? FileResult::Outcome::kSkipped
                                                                 : FileResult::Outcome::kUnchanged)
        << path;
  }
}

TEST(Cases, AFileIsReadAgainWhenWhatItRefersToComesOrGoes) {
  const Texts all = ReadFolder(CasePath("workflows"));
  TestIndex at_once(all);
  TestIndex one_by_one;
  for (const auto& file : all) one_by_one.Import({file});
  const auto etags = [](TestIndex& test) {
    std::map<std::string, uint64_t> found;
    for (const StoredGrammar& grammar :
         Must(test.indexer().catalog().ListGrammars("default", "", 1000, false)))
      found[grammar.id] = grammar.etag;
    return found;
  };
  EXPECT_EQ(etags(one_by_one), etags(at_once));
  for (const auto& [path, text] : all)
    Must(one_by_one.Import({}, {.deleted_files = {path}}).at(path).error);
  EXPECT_TRUE(etags(one_by_one).empty());
}

}  // namespace
}  // namespace wfsearch
