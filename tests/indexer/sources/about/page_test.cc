#include "indexer/sources/about/page.h"

#include <gmock/gmock.h>

#include <random>

#include "common/text/unicode.h"
#include "indexer/sources/about/plain_text.h"

namespace wfsearch::about {
namespace {

using testing::ElementsAre;

std::vector<std::string> Lines(std::string_view text, bool is_rst = false) {
  std::vector<std::string> lines;
  for (const Paragraph& paragraph : ReadPage(text, is_rst).paragraphs)
    lines.push_back(paragraph.text);
  return lines;
}

TEST(Page, LosesInlineMarkup) {
  const std::pair<const char*, const char*> cases[] = {
      {"[![CI](https://a.example/b.svg)](https://a.example) Aligns", "Aligns"},
      {"**Trims** with [`fastp`](https://a.example/x_(y)) or [cutadapt][1].",
       "Trims with fastp or cutadapt."},
      {"*very* _fast_ on my_sample_name, 2 * 3 * 4", "very fast on my_sample_name, 2 * 3 * 4"},
      {"<b>H</b>ISAT2<br>maps &amp; sorts &#945; &#xd800;", "HISAT2 maps & sorts α"},
      {"Ask (<a@b.example>) at https://a.example/c.", "Ask at."},
      {"Runs `Salmon <https://a.example>`_ and :ref:`STAR <star>`", "Runs Salmon and STAR"},
      {"p < 0.05 and q > 1, chr1:100:200", "p < 0.05 and q > 1, chr1:100:200"},
      {"a\x1b[0m\u202eb\xff", "a b\ufffd"},
  };
  for (const auto& [written, plain] : cases) EXPECT_EQ(WithoutMarkup(written), plain);
}

TEST(Page, HasAParagraphToALineAndNoCode) {
  EXPECT_THAT(
      Lines("---\nlayout: x\n---\n# Moss #\n\nCounts\nspores.\n<!-- to\n\ndo -->\n"
            "```sh\n# run\n\nmoss\n```\n\n    moss --fast\n\n1. Trim\n   reads\n\n"
            "    - gently\n\n| Tool | Job |\n|--|--|\n| bwa | maps |\n\n[1]: https://a.example\n"
            "<pre>\nx\n</pre>\nLast"),
      ElementsAre("Moss", "Counts spores.", "Trim reads", "gently", "Tool; Job", "bwa; maps",
                  "Last"));
}

TEST(Page, ReadsRestructuredText) {
  EXPECT_THAT(
      Lines("====\nMoss\n====\n\n|build| |docs|\n\n.. |build| image:: a.svg\n   :target: b\n\n"
            "Run it::\n\n  moss\n\nLicense\n~~~~~~~\n\nMIT\n\nSteps\n~~~~~\n\n``bwa`` maps.",
            true),
      ElementsAre("Moss", "Run it:", "Steps", "bwa maps."));
}

TEST(Page, KeepsADescriptionThatIsIndentedAsAWhole) {
  EXPECT_THAT(Lines("Counts spores.\n\n        Needs reads.\n"),
              ElementsAre("Counts spores.", "Needs reads."));
}

TEST(Page, LeavesOutWhatAnyReadmeHas) {
  EXPECT_THAT(
      Lines("## Reference genomes\nhg38\n## Contributions and Support\nJoin\n### Chat\nHere\n"
            "<h2>How to cite</h2>\nUs\n## Citation networks\nEdges\n\nLicence\n---\nMIT"),
      ElementsAre("Reference genomes", "hg38", "Citation networks", "Edges"));
}

TEST(Page, LeadsWithAStatement) {
  const Page page = ReadPage(
      "# Moss\n\nVersion 2\n\n> This branch is not yet stable at all.\n\nPlease see the manual for "
      "all details.\n\nMoss counts spores, e.g. Bryum sp. L. in soil. It is quick.");
  EXPECT_EQ(page.Title(), "Moss");
  EXPECT_EQ(Sentences(page.Lead(), 0), "Moss counts spores, e.g. Bryum sp. L. in soil.");
  EXPECT_EQ(Sentences("By Moss, C.A. 2006, in fit.R. It is quick.", 0),
            "By Moss, C.A. 2006, in fit.R.");
}

TEST(Page, AnyBytesGivePrintableLines) {
  const std::vector<std::string_view> pieces = {
      "\n", "\n\n", " ",    "    ", "#",   "```", "[", "](",   ")",    "![",
      "<",  ">",    "<!--", "-->",  "|",   "---", "*", "_",    "&#",   "1",
      ";",  "é",    "\xc3", "\x01", ".. ", "::",  "a", "<h1>", "<pre>"};
  std::mt19937 random(7);
  for (int round = 0; round < 2000; ++round) {
    std::string text;
    for (int i = 0; i < 30; ++i) text += pieces[random() % pieces.size()];
    for (const std::string& line : Lines(text, round % 2 == 0)) {
      ASSERT_EQ(Printable(line), line) << Printable(text);
      ASSERT_TRUE(IsUtf8(Cut(line, random() % 12))) << Printable(text);
    }
  }
}

}  // namespace
}  // namespace wfsearch::about
