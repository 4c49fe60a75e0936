#include "searcher/suggest/edit_counter.h"

#include <algorithm>
#include <numeric>

#include "common/text/unicode.h"

namespace wfsearch {

// Cells further than `most` from the diagonal are never filled, and stay too large.
EditCounter::EditCounter(std::u32string typed, size_t most)
    : typed_(std::move(typed)),
      most_(most),
      rows_((typed_.size() + most + 2) * (typed_.size() + 1), static_cast<uint8_t>(most + 1)) {
  std::iota(Row(0), Row(1), 0);
}

std::optional<size_t> EditCounter::To(std::string_view word) {
  // Only so much of it is read.
  const std::string_view start = word.substr(0, typed_.size() + most_ + 2);
  const bool is_ascii = IsAscii(start);
  if (!is_ascii) other_ = CodePoints(word);
  const size_t size = is_ascii ? start.size() : other_.size();
  const auto at = [&](size_t i) -> char32_t {
    return is_ascii ? static_cast<unsigned char>(word[i]) : other_[i];
  };
  size_t depth = 0;
  while (depth < std::min(size, known_.size()) && known_[depth] == at(depth)) ++depth;
  known_.resize(depth);
  while (depth < size) {
    known_ += at(depth++);
    if (Fill(depth)) continue;
    known_.pop_back();
    return std::nullopt;
  }
  const size_t edits = Row(depth)[typed_.size()];
  return edits <= most_ ? std::optional(edits) : std::nullopt;
}

// Whether some word that starts so is close enough.
bool EditCounter::Fill(size_t depth) {
  uint8_t* row = Row(depth);
  const uint8_t* last = Row(depth - 1);
  const char32_t letter = known_[depth - 1];
  int least = row[0] = static_cast<uint8_t>(depth);
  for (size_t j = std::max(depth, most_ + 1) - most_; j <= std::min(typed_.size(), depth + most_);
       ++j) {
    int edits =
        std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (letter == typed_[j - 1] ? 0 : 1)});
    if (depth > 1 && j > 1 && letter == typed_[j - 2] && known_[depth - 2] == typed_[j - 1])
      edits = std::min(edits, Row(depth - 2)[j - 2] + 1);
    row[j] = static_cast<uint8_t>(edits);
    least = std::min(least, edits);
  }
  return static_cast<size_t>(least) <= most_;
}

}  // namespace wfsearch
