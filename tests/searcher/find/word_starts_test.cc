#include "searcher/find/word_starts.h"

#include <absl/strings/ascii.h>
#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace wfsearch {
namespace {

TEST(WordStarts, VisitsEveryPlaceWhereAStemMayStartOnceAndInOrder) {
  std::mt19937 random(11);
  const auto draw = [&](std::string_view letters, size_t size) {
    std::string text(size, ' ');
    for (char& c : text) c = letters[random() % letters.size()];
    return text;
  };
  size_t bytes = 0;
  size_t visits = 0;
  for (int round = 0; round < 600; ++round) {
    std::vector<std::string> stems(round % 50 == 0 ? 200 : 1 + random() % 3);
    WordStarts starts;
    for (std::string& stem : stems) starts.Add(stem = draw("abcz1\xc3", 1 + random() % 3));
    // On the heap and without a terminator, so that ASan sees a read past either end.
    const std::string drawn = draw("aabbczABZ1 -\xc3\xa9", random() % 120);
    const std::vector<char> text(drawn.begin(), drawn.end());
    std::vector<size_t> visited;
    starts.ForEach({text.data(), text.size()}, [&](size_t at) { visited.push_back(at); });
    ASSERT_EQ(std::ranges::adjacent_find(visited, std::greater_equal<>()), visited.end());
    for (size_t at = 0; at < text.size(); ++at) {
      const auto may_start = [&](const std::string& stem) {
        const char next = drawn[at + 1];
        return absl::ascii_tolower(text[at]) == stem[0] &&
               (stem.size() == 1 || absl::ascii_tolower(next) == stem[1] || next == ' ' ||
                next == '-');
      };
      const bool is_inside =
          at > 0 && absl::ascii_islower(text[at - 1]) && absl::ascii_islower(text[at]);
      if (is_inside || std::ranges::none_of(stems, may_start)) continue;
      ASSERT_TRUE(std::ranges::binary_search(visited, at)) << round << " " << at;
    }
    bytes += text.size();
    visits += visited.size();
  }
  EXPECT_LT(visits, bytes / 4);
}

}  // namespace
}  // namespace wfsearch
