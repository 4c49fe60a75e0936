#include "indexer/languages/software/software.h"

#include <gmock/gmock.h>

namespace wfsearch::software {
namespace {

std::string Read(void (*add)(std::string_view, List&), std::string_view text) {
  List list;
  add(text, list);
  std::string shown;
  for (const flow::Software& one : list) shown += one.name + "=" + one.version + ";";
  return shown;
}

TEST(Software, OnlyAPinIsAVersion) {
  EXPECT_EQ(Read(AddCondaSpecs, "bioconda::Samtools=1.21=h50ea8bc_0 star==2.7.11b"),
            "samtools=1.21;star=2.7.11b;");
  EXPECT_EQ(Read(AddCondaSpecs, "pigz>=2.3 sed"), "pigz=;sed=;");
}

TEST(Software, AnImageGivesWhatItsNameTells) {
  EXPECT_EQ(Read(AddImage, "example.org/bio/bwa:0.7.17--hed695b0_7"), "bwa=0.7.17;");
  EXPECT_EQ(Read(AddImage, "bio/fastqc:v0.11.9_cv8"), "fastqc=0.11.9;");
  EXPECT_EQ(Read(AddImage, "localhost:5000/bwa:latest"), "bwa=;");
  EXPECT_EQ(Read(AddImage, "wave.example.org/library/bwa_samtools_pruned:56c9f8d5201889a4"),
            "bwa=;samtools=;");
  EXPECT_EQ(Read(AddImage, "bio/mulled-v2-fe8faa35dbf6dc65:219b6c272b25e7e6-0"), "");
}

TEST(Software, AWrappersOwnVersionIsNotThatOfItsSuite) {
  EXPECT_EQ(Read(AddToolShedId, "example.org/repos/a/samtools_view/samtools_view/1.15+galaxy2"),
            "samtools_view=1.15;samtools=1.15;");
  EXPECT_EQ(Read(AddToolShedId, "example.org/repos/a/samtools_sort/samtools_sort/2.0.4"),
            "samtools_sort=2.0.4;");
}

}  // namespace
}  // namespace wfsearch::software
