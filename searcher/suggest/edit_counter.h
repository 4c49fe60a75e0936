// Counts insertions, deletions, changes and swaps of neighbours, from one word to many. Those come
// in sorted order: the work for a start that two of them share is done once, and after a word that
// is too far off, it says where the next close one can be.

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
  // After To gave nothing: no word between that one and this is close enough. Empty if none is
  // known.
  std::string_view next() const { return next_; }

 private:
  uint8_t* Row(size_t depth) { return rows_.data() + depth * (typed_.size() + 1); }
  bool Fill(size_t depth);
  void FindNext(std::string_view start);

  std::u32string typed_;
  size_t most_;
  std::vector<uint8_t> rows_;   // One for each start of `known_`.
  std::vector<uint8_t> least_;  // Of each row.
  std::u32string known_;
  std::u32string other_;
  std::string next_;
};

}  // namespace wfsearch
