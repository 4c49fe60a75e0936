// Replays tests/fuzz/inputs: the seeds, and every input that once made a reader fail.

#include "indexer/sources/source_tree.h"
#include "tests/fuzz/source_files.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

TEST(FuzzInputs, EachIsIndexedOrRefusedWithItsPlace) {
  const Texts inputs = ReadFolder(ProjectRoot() / "tests/fuzz/inputs");
  ASSERT_FALSE(inputs.empty());
  for (const auto& [name, input] : inputs) {
    const std::string path = "main" + Extension(name);
    TestIndex test;
    const FileResult result = test.Import({}, {.files = SplitSource(path, input)}).at(path);
    EXPECT_TRUE(result.error.ok() || Message(result.error).starts_with(path + ":"))
        << name << ": " << result.error;
    if (name.starts_with("seed")) {
      EXPECT_EQ(result.outcome, FileResult::Outcome::kIndexed) << name << ": " << result.error;
    }
  }
}

}  // namespace
}  // namespace wfsearch
