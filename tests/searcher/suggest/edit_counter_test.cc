#include "searcher/suggest/edit_counter.h"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>

#include "common/index/word_table.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

size_t Edits(const std::u32string& a, const std::u32string& b) {
  std::vector<std::vector<size_t>> d(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      d[i][j] = i == 0 || j == 0 ? i + j
                                 : std::min({d[i - 1][j] + 1, d[i][j - 1] + 1,
                                             d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[a.size()][b.size()];
}

TEST(EditCounter, WithTheWordTableFindsWhatTheFullTableOfEditsDoes) {
  std::mt19937 random(16);
  const auto draw = [&] {
    std::string word;
    for (size_t left = 1 + random() % 7; left > 0; --left)
      AppendUtf8(U"aabcdefgz17é"[random() % 12], word);
    return word;
  };
  std::set<std::string> words;
  while (words.size() < 1000) words.insert(draw());
  const std::vector<std::string> by_number(words.begin(), words.end());
  WordTable::Builder builder;
  for (uint32_t number = 0; number < by_number.size(); ++number) {
    builder.Add(kLiteralKey + by_number[number], number);
    builder.Add(kToolKey + by_number[number] + "x", number);
  }
  const std::vector<uint32_t> built = builder.Finish();
  size_t visited = 0;
  for (size_t round = 0; round < 60; ++round) {
    const std::u32string typed = CodePoints(draw());
    const size_t most = 1 + round % 2;
    std::map<std::string, size_t> expected;
    for (const std::string& word : words) {
      if (const size_t edits = Edits(typed, CodePoints(word)); edits <= most)
        expected[word] = edits;
    }
    std::map<std::string, size_t> found;
    EditCounter counter(typed, most);
    WordTable(built).ForEachNear(kLiteralKey, typed, most, [&](uint32_t number) {
      ++visited;
      if (const auto edits = counter.To(by_number[number])) found[by_number[number]] = *edits;
    });
    ASSERT_EQ(found, expected) << round;
  }
  EXPECT_LT(visited, 60 * words.size() / 3);
}

}  // namespace
}  // namespace wfsearch
