// Counts insertions, deletions, changes and swaps of neighbours, from one word to many. The work
// for a start that a word shares with the one before is done once.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

class EditCounter {
 public:
  EditCounter(std::u32string typed, size_t most);

  // Nothing if there are more than `most`.
  std::optional<size_t> To(std::string_view word);

 private:
  uint8_t* Row(size_t depth) { return rows_.data() + depth * (typed_.size() + 1); }
  bool Fill(size_t depth);

  std::u32string typed_;
  size_t most_;
  std::vector<uint8_t> rows_;  // One for each start of `known_`.
  std::u32string known_;
  std::u32string other_;
};

}  // namespace wfsearch
