// A line of what a workflow's repository says of it, with the places of the query's words.

#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "searcher/find/candidates.h"

namespace wfsearch {

struct Snippet {
  std::string text;
  std::vector<std::pair<uint32_t, uint32_t>> matches;  // From and to, in code points.
};

// Good for one query.
class Snippets {
 public:
  Snippets(const Index& index, const Words& words);

  // Its summary, unless only its prose tells why it was found. `explained` says that its name and
  // its steps tell that already.
  Snippet Of(const Found& found, bool explained) const;

 private:
  uint16_t PlaceFor(const Found& found) const;
  size_t NextStart(std::string_view text, size_t at, size_t end) const;
  size_t MatchAt(std::string_view text, size_t at) const;

  const Index& index_;
  const Words& words_;
  std::vector<std::string> stems_;  // What each form starts with, the longest first.
  // By byte: a bit for each stem that may have it first, and second. Stems share the eight bits.
  std::array<uint8_t, 256> first_{};
  std::array<uint8_t, 256> second_{};
};

}  // namespace wfsearch
