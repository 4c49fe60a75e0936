#include "searcher/find/find.h"

#include "common/text/abbreviations.h"
#include "searcher/find/inspect.h"
#include "tests/support/test_index.h"
#include "tests/support/workflow_builder.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;
using enum About::Role;

class Finding : public testing::Test {
 protected:
  void Put(const std::vector<Sketch>& sketches) {
    std::vector<Grammar> grammars;
    for (const Sketch& sketch : sketches) grammars.push_back(GrammarOf(sketch));
    test_.Put(grammars);
  }

  const FindResult& Ask(const std::string& query, const FindOptions& options = {}) {
    Budget budget;
    index_ = &test_.index();
    return result_ = Must(Find(*index_, query, options, budget));
  }
  Ids IdsOf(std::span<const DocRef> refs) const {
    Ids ids;
    for (const DocRef ref : refs) ids.emplace_back(index_->id(ref));
    return ids;
  }
  Ids Hits(const std::string& query, const FindOptions& options = {}) {
    std::vector<DocRef> refs;
    for (const FindHit& hit : Ask(query, options).hits) refs.push_back(hit.ref);
    return IdsOf(refs);
  }

  TestIndex test_;
  const Index* index_ = nullptr;
  FindResult result_;
};

TEST_F(Finding, NoPlainWordIsRequiredAndFillerCountsForNothing) {
  Put({{"a", "Zebra census"}, {"b", "Zebra stripe census"}, {"c", "What I want"}});
  EXPECT_THAT(Hits("I want a stripe census of the zebras"), ElementsAre("b", "a"));
  EXPECT_THAT(result_.words, ElementsAre("stripe", "census", "zebras"));
  EXPECT_EQ(result_.hits[1].missing, Bit(0));
  EXPECT_THAT(Hits("what I want"), ElementsAre("c"));
  EXPECT_THAT(Hits("zebra qqqqqq"), ElementsAre("a", "b"));
  EXPECT_THAT(result_.unknown_words, ElementsAre("qqqqqq"));
}

TEST_F(Finding, ARareWordAndANameCountForMore) {
  Put({{.id = "named", .title = "Okapi"},
       {.id = "summed", .title = "One", .about = {.summary = "Okapi and deer"}},
       {.id = "told", .title = "Two", .about = {.prose = "It mentions an okapi. And deer."}},
       {.id = "common", .title = "Three", .about = {.summary = "Deer"}},
       {.id = "rare", .title = "Four", .about = {.summary = "Tapir"}}});
  EXPECT_THAT(Hits("okapi"), ElementsAre("named", "summed", "told"));
  EXPECT_EQ(Hits("deer tapir")[0], "rare");
  EXPECT_THAT(test_.Match("tapir"), IsEmpty());
  Put({{"a/deprecated/x", "Eland"}, {"b/current/x", "Eland"}});
  EXPECT_THAT(Hits("eland"), ElementsAre("b/current/x", "a/deprecated/x"));
}

TEST_F(Finding, WordsMeetHoweverTheyAreWritten) {
  Put({{"joined", "cellranger"},
       {"apart", "Whole genome germline"},
       {"british", "Tumour burden"},
       {.id = "long", .title = "Calls", .about = {.summary = "Single nucleotide variants"}},
       {"short", "SNV report"},
       {.id = "defines", .title = "x", .about = {.prose = "It finds giant purple widgets (GPWs)."}},
       {"uses", "GPW"},
       {"spells", "Giant purple widget"}});
  EXPECT_THAT(Hits("Cell Ranger"), ElementsAre("joined"));
  EXPECT_THAT(Hits("WholeGenomeGermline"), ElementsAre("apart"));
  EXPECT_THAT(Hits("tumor"), ElementsAre("british"));
  for (const char* query : {"SNVs", "single nucleotide variant"})
    EXPECT_THAT(Hits(query), testing::UnorderedElementsAre("long", "short")) << query;
  for (const char* query : {"gpw", "giant purple widgets"})
    EXPECT_THAT(Hits(query), testing::UnorderedElementsAre("defines", "uses", "spells")) << query;
  EXPECT_THAT(result_.corrections, IsEmpty());

  Glossary site = Glossary::Common();
  EXPECT_EQ(Message(site.Add("own.txt", "# Ours\r\nTB = tumour burden\r\rwhat")),
            "own.txt:4: expected SHORT = long form");
  EXPECT_THAT(Hits("tb", {.glossary = &site}), ElementsAre("british"));
}

TEST(Abbreviations, OnlyWhatSpellsTheShortFormDefinesIt) {
  const auto long_form = [](std::string_view text) {
    const std::vector<Abbreviation> found = FindAbbreviations(text);
    return found.empty() ? "" : found[0].short_form + "=" + found[0].long_form;
  };
  EXPECT_EQ(long_form("calls copy-number variants (CNVs) too"), "cnv=copy number variants");
  for (const char* text :
       {"the reads (FASTQ)", "sorted. Files (SF)", "a b (ab)", " (AB", "", "raw BAM (BAM)"})
    EXPECT_EQ(long_form(text), "") << text;
}

TEST_F(Finding, AWordThatNothingHoldsIsCorrected) {
  Put({{"a", "Giraffe"},
       {.id = "b", .title = "x", .about = {.prose = "Of the hippopotamus"}},
       {"c", "Cart"}});
  EXPECT_THAT(Hits("girafe"), ElementsAre("a"));
  ASSERT_EQ(result_.corrections.size(), 1);
  EXPECT_EQ(result_.corrections[0].typed + ">" + result_.corrections[0].used, "girafe>giraffe");
  EXPECT_THAT(Hits("hipopotamsu"), ElementsAre("b"));
  for (const char* query : {"cat", "grafe", "\"girafe\""})
    EXPECT_THAT(Hits(query), IsEmpty()) << query;
}

TEST_F(Finding, FieldsAndPhrasesAreRequiredAndAMinusRemoves) {
  Put({{.id = "a", .title = "Red fox", .tools = {"sniff"}},
       {.id = "b", .title = "Fox in red", .about = {.prose = "It can sniff"}},
       {.id = "c", .title = "Grey fox", .tools = {"sniffer"}}});
  EXPECT_THAT(Hits("fox tool=sniff"), ElementsAre("a"));
  EXPECT_THAT(Hits("tool:snif*"), ElementsAre("a", "c"));
  EXPECT_THAT(Hits("\"red fox\" grey"), ElementsAre("a"));
  for (const char* query : {"fox -sniff", "fox NOT red", "-red"})
    EXPECT_THAT(Hits(query), ElementsAre("c")) << query;
  EXPECT_THAT(Hits("fox title:wolf"), IsEmpty());
  EXPECT_THAT(result_.unknown_words, ElementsAre("title:wolf"));
}

TEST_F(Finding, PartsVersionsAndFixturesFold) {
  Put({{.id = "lab/inner", .title = "Lynx core", .tools = {"paw"}},
       {.id = "lab/step", .title = "Whisker count"},
       {.id = "lab/main", .title = "Lynx", .reuses = {"lab/inner", "lab/step"}},
       {.id = "lab/test", .title = "Lynx", .about = {kFixture}, .reuses = {"lab/main"}},
       {"v1.9/puma", "Puma"},
       {"v1.10/puma", "Puma"}});
  EXPECT_THAT(Hits("lynx"), ElementsAre("lab/main", "lab/test"));
  EXPECT_THAT(Hits("paw"), ElementsAre("lab/main", "lab/test"));
  EXPECT_THAT(Hits("whisker count"), ElementsAre("lab/step", "lab/main", "lab/test"));
  EXPECT_THAT(IdsOf(result_.hits[0].entries), ElementsAre("lab/main"));
  EXPECT_THAT(IdsOf(result_.hits[1].parts), ElementsAre("lab/step"));
  EXPECT_THAT(Hits("puma"), ElementsAre("v1.10/puma"));
  EXPECT_THAT(IdsOf(result_.hits[0].versions), ElementsAre("v1.9/puma"));
  EXPECT_THAT(Hits("", {.count_labels = {"x"}}), ElementsAre("lab/main", "v1.10/puma", "lab/test"));
  EXPECT_EQ(result_.total, 3);
}

TEST_F(Finding, ToolsThatRunTogetherComeFirst) {
  Put({{.id = "apart", .title = "x", .either = {"otter", "mink"}},
       {.id = "changed", .title = "x", .tools = {"otter"}, .optional = {"mink"}},
       {.id = "shipped", .title = "x", .tools = {"otter", "mink"}}});
  EXPECT_THAT(Hits("otter mink"), ElementsAre("shipped", "changed", "apart"));
  EXPECT_THAT(result_.hits[0].plan.settings, IsEmpty());
  ASSERT_EQ(result_.hits[1].plan.settings.size(), 1);
  EXPECT_EQ(result_.hits[1].plan.settings[0].name, "with_mink");
  EXPECT_THAT(result_.hits[2].plan.conflict, testing::HasSubstr("mink needs"));
}

TEST_F(Finding, APartOfAToolsNameWillDoUnlessItIsAWordOfEnglish) {
  Put({{.id = "a", .title = "x", .tools = {"otter_peaks", "mink2_run", "vole_run"}},
       {.id = "b", .title = "x", .about = {.summary = "With mink2 and vole"}}});
  const auto hit = [&](const std::string& query, const std::string& id) {
    Ask(query);
    return *std::ranges::find(result_.hits, index_->Find(id), &FindHit::ref);
  };
  EXPECT_EQ(hit("otter", "a").plan.steps.size(), 1);
  EXPECT_EQ(hit("peaks", "a").plan.steps.size(), 1);
  EXPECT_EQ(hit("mink2", "a").plan.steps.size(), 1);
  EXPECT_EQ(hit("vole", "a").plan.steps.size(), 0);
  EXPECT_EQ(hit("vole mink2", "b").stepless, Bit(1));
  EXPECT_EQ(hit("vole mink2", "a").stepless, 0);
  Put({{.id = "c", .title = "x", .about = {.summary = "Finds a peak"}, .tools = {"peaks"}}});
  EXPECT_EQ(hit("peaks", "a").plan.steps.size(), 0);
  EXPECT_EQ(hit("peaks", "c").plan.steps.size(), 1);
}

TEST_F(Finding, NoStepIsMissedForTwoWordsThatMayBeEnglish) {
  Put({{.id = "a", .title = "x", .tools = {"countotters"}},
       {.id = "b", .title = "x", .tools = {"countotters"}},
       {.id = "c", .title = "x", .tools = {"countotters"}},
       {.id = "told", .title = "x", .about = {.summary = "To count otters"}}});
  ASSERT_THAT(Hits("count otters"), ElementsAre("a", "b", "c", "told"));
  EXPECT_THAT(result_.tools, ElementsAre("count otters"));
  EXPECT_EQ(result_.hits[3].stepless, 0);
}

TEST_F(Finding, AToolAfterWithoutCountsForNothing) {
  Put({{.id = "with", .title = "Census", .tools = {"otter"}}, {"bare", "Census"}, {"dry", "Rain"}});
  EXPECT_THAT(Hits("census without otter"), ElementsAre("bare", "with"));
  EXPECT_THAT(result_.words, ElementsAre("census"));
  EXPECT_THAT(Ask("census without rain").words, ElementsAre("census", "rain"));
}

TEST_F(Finding, OnePipelineIsEnoughToTellItsTools) {
  test_.Import({{"steps.nf", R"(
      process KIT_OTTER { script: "kit one" }
      process MINK { script: "mink" }
      process PREPARE { script: params.both ? "mink; vole; prepare" : "prepare" }
      workflow CHECKS { PREPARE() }
      workflow NOT_OTTER { PREPARE() })"},
                {"main.nf", R"(
      include { KIT_OTTER; MINK; PREPARE; MINK as STOAT } from './steps'
      params.tool = 'mink'
      workflow {
        PREPARE()
        if (params.tool == 'otter') KIT_OTTER()
        if (params.tool == 'mink') MINK()
        if (params.tool == 'other') STOAT()
      })"}});
  const auto plan = [&](const std::string& query) {
    Ask(query);
    return std::ranges::find(result_.hits, index_->Find("main.nf"), &FindHit::ref)->plan;
  };
  EXPECT_EQ(plan("otter").text, "--tool otter");
  EXPECT_THAT(plan("vole").steps, IsEmpty());
  EXPECT_EQ(plan("tool=vole").steps.size(), 1);
  EXPECT_EQ(plan("stoat").text, "--tool other");
  EXPECT_EQ(plan("stoat").steps.at(0).step, "STOAT");
  EXPECT_EQ(plan("stoat").steps.at(0).tool, "MINK");
  EXPECT_THAT(plan("otter mink").conflict, testing::HasSubstr("mink needs"));
  EXPECT_THAT(test_.Match("tool=kit_otter tool=mink"), ElementsAre("main.nf"));
  Budget budget;
  EXPECT_EQ(Must(Inspect(test_.index(), "main.nf", Ids{"KIT_OTTER", "MINK"}, {}, budget)).changes,
            kNever);
}

TEST_F(Finding, TheStepShownIsTheToolsMainOne) {
  Put({{.id = "a", .title = "x", .tools = {"otter_index", "otter_align", "otter_summary"}}});
  EXPECT_EQ(Ask("otter").hits[0].plan.steps[0].tool, "otter_align");
  test_.Import({{"main.nf", R"(
      process MINK_TABLE { script: "mink2table" }
      process MINK_MINK { script: "mink" }
      process VOLE_SCAN { script: "scan" }
      process VOLE2 { script: "scan" }
      workflow { MINK_MINK(); MINK_TABLE(); VOLE_SCAN(); VOLE2() })"}});
  EXPECT_EQ(Ask("mink").hits[0].plan.steps.at(0).step, "MINK_MINK");
  EXPECT_EQ(Ask("vole").hits[0].plan.steps.at(0).step, "VOLE_SCAN");
}

TEST_F(Finding, AToolThatOnlyPreparesIsSetToWork) {
  Put({{.id = "a",
        .title = "x",
        .tools = {"otter_index", "mink_index"},
        .optional = {"otter_count"}}});
  const auto plan = [&](const std::string& query) { return Ask(query).hits.at(0).plan; };
  EXPECT_EQ(plan("otter").steps.at(0).tool, "otter_count");
  EXPECT_EQ(plan("otter").settings.at(0).name, "with_otter_count");
  for (const char* query : {"otter, build", "tool=otter_index", "mink"}) {
    EXPECT_THAT(plan(query).settings, IsEmpty()) << query;
    EXPECT_THAT(plan(query).steps.at(0).tool, testing::EndsWith("_index")) << query;
  }
}

TEST_F(Finding, ThePackageInAnImageIsATool) {
  Put({{.id = "b", .title = "x", .about = {.summary = "With otter and mink"}}});
  test_.Import({{"main.nf", R"(
      process OTTER_SCAN { container 'lab/otter:1.0'
                           script: "scan" }
      process MINK_SCAN { container 'lab/base:1.0'
                          script: "scan" }
      workflow { OTTER_SCAN(); MINK_SCAN() })"}});
  EXPECT_THAT(Ask("otter, mink").tools, ElementsAre("otter"));
}

TEST_F(Finding, ASnippetIsNotSpentOnAWordThatAStepExplains) {
  Put({{.id = "a",
        .title = "x",
        .about = {.summary = "Watches rivers", .prose = "Otter\nCounts voles.\nAnd minks."},
        .tools = {"otter"}},
       {.id = "b", .title = "Minks"}});
  EXPECT_EQ(Ask("otter").hits[0].snippet.shown, "Watches rivers");
  EXPECT_EQ(Ask("otter, voles").hits[0].snippet.shown, "Counts voles.");
  EXPECT_EQ(Ask("otter, minks").hits[0].snippet.shown, "Watches rivers");
}

TEST_F(Finding, ASnippetShowsWhyAndCountsInCodePoints) {
  Put({{.id = "a",
        .title = "Heron",
        .about = {.summary = "Watches herons",
                  .prose = "First.\nÉté: RNA-seq assemblies. More."}}});
  EXPECT_EQ(Ask("heron").hits[0].snippet.shown, "Watches herons");
  EXPECT_THAT(result_.hits[0].snippet.matches, ElementsAre(Pair(8, 14)));
  EXPECT_EQ(Ask("rnaseq, assembly").hits[0].snippet.shown, "Été: RNA-seq assemblies. More.");
  EXPECT_THAT(result_.hits[0].snippet.matches, ElementsAre(Pair(5, 12), Pair(13, 23)));
}

TEST_F(Finding, KeywordsOfBagGrammarsAreFoundWhole) {
  test_.Import({{"a.bag", "S -> 'text mining' '1,2-diol'"}, {"b.bag", "S -> 'mining'"}});
  EXPECT_THAT(Hits("1,2-diol"), ElementsAre("a.bag"));
  EXPECT_THAT(Hits("\"text mining\""), ElementsAre("a.bag"));
}

TEST_F(Finding, TooMuchIsRefusedByName) {
  Put({{"a", "Ibis"}});
  std::string words;
  for (int i = 0; i < 33; ++i) words += fmt::format("-w{} ", i);
  Budget ample;
  EXPECT_THAT(Message(Find(test_.index(), words, {}, ample).status()),
              testing::HasSubstr("limit of 32"));
  Budget scant(10);
  EXPECT_TRUE(absl::IsResourceExhausted(Find(test_.index(), "ibis", {}, scant).status()));
}

}  // namespace
}  // namespace wfsearch
