// Roles, summaries, prose and facets, from files to stored grammars.

#include "common/base/limits.h"
#include "common/grammar/codec.h"
#include "common/text/unicode.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;
using enum About::Role;

About AboutOf(TestIndex& test, const std::string& id) {
  const auto stored = Must(test.indexer().catalog().FindGrammar("default", id, true));
  EXPECT_TRUE(stored) << id;
  return stored ? Must(DecodeGrammar(stored->bytes)).about : About();
}

std::string Wdl(const std::string& meta = "") {
  return "version 1.0\nworkflow w { meta { " + meta + " } call t }\n" +
         "task t { meta { description: 'A task.' } command <<< true >>> }\n";
}

std::string Listing(const Ids& paths) {
  std::string text = "version: 1.2\nworkflows:\n";
  for (const std::string& path : paths) text += "- primaryDescriptorPath: /" + path + "\n";
  return text;
}

constexpr const char* kReadme = "# Moss\n\nIt counts the spores in soil. It is quick.\n";
constexpr const char* kLead = "It counts the spores in soil.";

// Too many for any of them to stand out in `folder`.
Texts Crowd(const std::string& folder, Texts more) {
  for (const char* name : {"a", "b", "c", "d", "e"}) more[folder + name + ".wdl"] = Wdl();
  return more;
}

TEST(About, OfANextflowPipeline) {
  TestIndex test(Texts{
      {"r/nextflow.config",
       "manifest { mainScript = 'run.nf'\n description = 'Counts **spores**'\n license = 'mit'\n"
       " author = 'Ada Moss, Bo Fern <bo@a.example>'\n"
       " contributors = [[name: 'Cy Reed', email: 'cy@a.example']] }"},
      {"r/run.nf", "process P { script: 'true' }\nworkflow COUNT { P() }\nworkflow { COUNT() }"},
      {"r/README.md", kReadme},
      {"r/.github/.dockstore.yml", Listing({"nextflow.config"}) + "  authors: [{name: Di Ash}]"},
      {"r/nextflow_schema.json",
       R"({"$defs": {"a": {"title": "Soil", "properties": {"ph": {"description": "Acidity."}}},
           "b": {"title": "Site", "properties": {"x": {"description": "Queue.", "hidden": true}}}}})"}});
  const About about = AboutOf(test, "r/run.nf");
  EXPECT_EQ(about.role, kEntry);
  EXPECT_EQ(about.summary, "Counts spores");
  EXPECT_EQ(about.prose, "Moss\nIt counts the spores in soil. It is quick.\nSoil\nAcidity.");
  EXPECT_THAT(about.facets, ElementsAre(Pair("author", "Ada Moss"), Pair("author", "Bo Fern"),
                                        Pair("author", "Cy Reed"), Pair("author", "Di Ash"),
                                        Pair("license", "MIT")));
  EXPECT_EQ(AboutOf(test, "r/run.nf#COUNT"), About{.role = kPart});
  EXPECT_EQ(AboutOf(test, "r/run.nf#P"), About());
  EXPECT_THAT(test.Match("acidity"), IsEmpty());
}

TEST(About, AMainScriptMayOfferOnlyNamedWorkflows) {
  TestIndex test(Texts{{"nextflow.config", "manifest.description = 'Counts'"},
                       {"main.nf",
                        "process P { script: 'true' }\nworkflow INNER { take: x\n main: P() }\n"
                        "workflow FULL { INNER(1) }"}});
  EXPECT_EQ(AboutOf(test, "main.nf#FULL").role, kEntry);
  EXPECT_EQ(AboutOf(test, "main.nf#INNER").role, kPart);
}

TEST(About, FromAWorkflowsOwnFile) {
  TestIndex test(Texts{
      {"a.wdl", Wdl("description: 'Maps reads.\\n\\nThen sorts.' author: 'Moss, Ada' "
                    "email: 'a@a.example' keywords: ['Soil', 'soil']")},
      {"b.cwl",
       "cwlVersion: v1.2\nclass: Workflow\nlabel: Maps reads\ninputs: []\noutputs: []\nsteps: []\n"
       "s:author: [{class: s:Person, s:name: Ada Moss, s:email: 'mailto:a@a.example'}]\n"
       "s:license: https://spdx.org/licenses/BSD-3-Clause\ns:keywords: soil, moss"},
      {"c.ga", R"({"a_galaxy_workflow": "true", "annotation": "Maps reads.", "license": "MIT",
                   "readme": "Maps reads.\n\nThen sorts.", "tags": ["Soil"], "steps": {},
                   "creator": [{"name": "a@a.example"}, {"name": "Moss, Fern and Sons"}]})"}});
  EXPECT_EQ(AboutOf(test, "a.wdl"), (About{kUndeclared,
                                           "Maps reads.",
                                           "Then sorts.",
                                           {{"author", "Moss, Ada"}, {"topic", "soil"}}}));
  EXPECT_EQ(AboutOf(test, "b.cwl"), (About{kUndeclared,
                                           "Maps reads",
                                           "",
                                           {{"author", "Ada Moss"},
                                            {"license", "BSD-3-Clause"},
                                            {"topic", "moss"},
                                            {"topic", "soil"}}}));
  EXPECT_EQ(AboutOf(test, "c.ga"),
            (About{kUndeclared,
                   "Maps reads.",
                   "Then sorts.",
                   {{"author", "Moss, Fern and Sons"}, {"license", "MIT"}, {"topic", "soil"}}}));
}

TEST(About, OpeningCommentsStandInForADescription) {
  const std::string header =
      "## Copyright Moss Lab\n##\n## This workflow counts the spores\n## in soil.\n"
      "# import \"old.wdl\"\n# #import \"older.wdl\"\n# Needs:\n#  - reads\n\n# task old { command "
      "{} }\n";
  TestIndex test(Texts{{"a.wdl", header + Wdl() + "# Not this."},
                       {"b.wdl", header + Wdl("description: 'Maps.'")}});
  EXPECT_EQ(AboutOf(test, "a.wdl"),
            (About{kUndeclared, "This workflow counts the spores in soil.", "Needs:\nreads"}));
  EXPECT_EQ(AboutOf(test, "b.wdl"), (About{kUndeclared, "Maps."}));
}

TEST(About, FromACrate) {
  TestIndex test(Texts{{"r/my flow.wdl", Wdl("description: 'Its own words.'")},
                       {"r/ro-crate-metadata.json", R"({"@graph": [
    {"@id": "ro-crate-metadata.json", "about": {"@id": "./"}},
    {"@id": "./", "mainEntity": [{"@id": "my%20flow.wdl"}], "description": "<p>Maps reads.</p>",
     "license": {"@id": "https://www.apache.org/licenses/LICENSE-2.0"}, "author": "Bo Fern"},
    {"@id": "my%20flow.wdl", "keywords": "soil, moss", "creator": [{"@id": "#a"}, {"@id": "#x"}]},
    {"@id": "#a", "name": "Ada Moss"}]})"}});
  EXPECT_EQ(AboutOf(test, "r/my flow.wdl"), (About{kEntry,
                                                   "Maps reads.",
                                                   "Its own words.",
                                                   {{"author", "Ada Moss"},
                                                    {"author", "Bo Fern"},
                                                    {"license", "Apache-2.0"},
                                                    {"topic", "moss"},
                                                    {"topic", "soil"}}}));
}

TEST(About, ACollectionsReadmeBelongsToNoneOfItsWorkflows) {
  TestIndex test(
      Crowd("r/", {{"r/README.md", kReadme},
                   {"r/.dockstore.yml", Listing({"a.wdl", "b.wdl", "c.wdl", "d.wdl", "e.wdl"}) +
                                            "  topic: Sorts\n  readMePath: /manual/five.md\n"},
                   {"r/manual/five.md", "The fifth."},
                   {"r/docs/b.md", "The second."}}));
  EXPECT_EQ(AboutOf(test, "r/a.wdl"), About{.role = kEntry});
  EXPECT_EQ(AboutOf(test, "r/b.wdl").prose, "The second.");
  EXPECT_EQ(AboutOf(test, "r/e.wdl"), (About{kEntry, "Sorts", "The fifth."}));
}

TEST(About, AReadmeBelongsToAMainEntry) {
  const std::pair<std::string, Texts> cases[] = {
      {"r/deep/x.wdl", {{"r/.dockstore.yml", Listing({"deep/x.wdl"})}}},
      {"r/main.wdl", {}},
      {"r/moss.wdl", {}},
      {"r/workflows/x.wdl", {}},
      {"r/deep/x.wdl", {{"r/README.md", std::string(kReadme) + "```\nrun deep/x.wdl\n```"}}},
  };
  for (auto [path, files] : cases) {
    files.insert({{path, Wdl()}, {"r/README.md", kReadme}, {"r/deep/other.wdl", Wdl()}});
    TestIndex test(Crowd("r/", files));
    EXPECT_EQ(AboutOf(test, path).summary, kLead) << path;
    EXPECT_EQ(AboutOf(test, "r/a.wdl"), About()) << path;
    EXPECT_EQ(AboutOf(test, "r/deep/other.wdl"), About()) << path;
  }
}

TEST(About, TestsAreFixtures) {
  const std::map<std::string, About::Role> roles = {
      {"tests/x.wdl", kFixture},          {"a/unit_tests/b/x.wdl", kFixture},
      {"TestAlign.wdl", kFixture},        {"test_align.wdl", kFixture},
      {"verification/x.wdl", kFixture},   {"align_test.wdl", kFixture},
      {"align.wdl", kUndeclared},         {"burden_test.wdl", kUndeclared},
      {"testis/latest.wdl", kUndeclared}, {"verification/declared.wdl", kEntry},
      {"test/declared.wdl", kFixture}};
  Texts files = {{".dockstore.yml", Listing({"verification/declared.wdl", "test/declared.wdl"})}};
  for (const auto& [path, role] : roles) files[path] = Wdl();
  TestIndex test(files);
  for (const auto& [path, role] : roles) EXPECT_EQ(AboutOf(test, path).role, role) << path;
}

TEST(About, FollowsFilesAsTheyComeChangeAndGo) {
  TestIndex test(Texts{{"x.wdl", Wdl()}});
  test.Import({{"README.md", kReadme}});
  EXPECT_EQ(AboutOf(test, "x.wdl").summary, kLead);
  test.Import({{"README.md", "It weighs the spores in soil."}});
  EXPECT_EQ(AboutOf(test, "x.wdl").summary, "It weighs the spores in soil.");
  test.Import(Crowd("", {}));
  EXPECT_EQ(AboutOf(test, "x.wdl"), About());
  test.Import({{".dockstore.yml", Listing({"x.wdl"})}});
  EXPECT_EQ(AboutOf(test, "x.wdl"), (About{kEntry, "It weighs the spores in soil."}));
  test.Import({}, {.deleted_files = {"README.md"}});
  EXPECT_EQ(AboutOf(test, "x.wdl"), About{.role = kEntry});
}

TEST(About, ABrokenFileRefusesNothing) {
  TestIndex test;
  const auto results = test.Import({{"main.wdl", Wdl("description: 'Maps.'")},
                                    {".dockstore.yml", "workflows: [\n"},
                                    {"ro-crate-metadata.json", "{"},
                                    {"README.md", std::string("\x89PNG\0\0\0\1", 8)}});
  std::string warnings;
  for (const auto& [path, result] : results) {
    EXPECT_TRUE(result.error.ok()) << path;
    for (const std::string& warning : result.warnings) warnings += warning;
  }
  EXPECT_THAT(warnings, HasSubstr(".dockstore.yml:"));
  EXPECT_THAT(warnings, HasSubstr("ro-crate-metadata.json:"));
  EXPECT_EQ(AboutOf(test, "main.wdl").summary, "Maps.");
}

TEST(About, ASummaryEndsBeforeItPointsElsewhere) {
  TestIndex test(
      Texts{{"a.wdl", Wdl("description: 'Maps. Sorts. See https://a.example for more.'")}});
  EXPECT_EQ(AboutOf(test, "a.wdl").summary, "Maps. Sorts.");
}

TEST(About, ATinyWorkflowTakesOnlyPartOfALongPage) {
  std::string readme;
  for (int i = 0; i < 9000; ++i) readme += "Step " + std::to_string(i) + "\n\n";
  TestIndex test(Texts{{"main.wdl", Wdl()}, {"README.md", readme}});
  EXPECT_NEAR(AboutOf(test, "main.wdl").prose.size(), 16'000, 4000);
}

TEST(About, IsCutToItsLimits) {
  std::string word;
  for (int i = 0; i < 2000; ++i) word += "語";
  std::string readme;
  std::string topics;
  for (int i = 0; i < 300; ++i) {
    readme += std::to_string(i) + word + "\n\n";
    topics += "t" + std::to_string(i) + ",";
  }
  TestIndex test(Texts{{"main.wdl", Wdl("description: 'a" + word + "' tags: '" + topics + "'")},
                       {"README.md", readme.substr(0, 600'000)}});
  const About about = AboutOf(test, "main.wdl");
  EXPECT_NEAR(about.summary.size(), limits::kSummaryBytes - 2, 2);
  EXPECT_NEAR(about.prose.size(), limits::kProseBytes - 20, 20);
  EXPECT_TRUE(IsUtf8(about.summary) && IsUtf8(about.prose));
  EXPECT_EQ(about.facets.size(), limits::kFacets);
}

}  // namespace
}  // namespace wfsearch
