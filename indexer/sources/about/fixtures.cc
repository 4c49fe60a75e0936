#include "indexer/sources/about/fixtures.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>
#include <vector>

#include "indexer/sources/about/plain_text.h"

namespace wfsearch::about {
namespace {

// The patterns are over a name's words, joined by spaces.
TestSign SignOf(std::string_view name, const RE2& plain, const RE2& likely) {
  const std::string words = absl::StrJoin(WordsOf(name), " ");
  if (RE2::FullMatch(words, plain)) return TestSign::kPlain;
  return RE2::FullMatch(words, likely) ? TestSign::kLikely : TestSign::kNone;
}

}  // namespace

TestSign TestSignOf(const SourceTree& tree, const std::string& path) {
  static const std::string kKind =
      "(?:unit|integration|regression|smoke|functional|conformance|e2e|ci|nf|cwl|wdl) ?";
  static const RE2 kPlainFolder("(?:" + kKind +
                                ")?test(?:s|ing)?(?: ?(?:data|cases?|suites?|files|inputs?|"
                                "workflows?|wdls?|cwls?))?|fixtures?");
  static const RE2 kLikelyFolder("tests? .*|.* tests|verification|e2e|mocks?");
  static const RE2 kPlainFile("(?:wf )?tests?\\d*(?: .*)?|(?:.* )?(?:unit|smoke|e2e) ?tests?");
  static const RE2 kLikelyFile(".* tests|(?:.* )?" + kKind + "test");
  std::vector<std::string> folders = absl::StrSplit(path, '/');
  folders.pop_back();
  const std::string_view stem = FileStem(path);
  TestSign sign = SignOf(stem, kPlainFile, kLikelyFile);
  for (const std::string& folder : folders)
    sign = std::max(sign, SignOf(folder, kPlainFolder, kLikelyFolder));

  // align_test.wdl tests an align.wdl beside it, whereas burden_test.wdl is statistics.
  static const RE2 kSuffix(R"((.+?)(?:[._-]test|Test)(\.\w+))");
  std::string subject;
  std::string extension;
  if (RE2::FullMatch(path, kSuffix, &subject, &extension) && tree.Has(subject + extension))
    sign = std::max(sign, TestSign::kLikely);
  return sign;
}

}  // namespace wfsearch::about
