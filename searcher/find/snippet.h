// A line of what a workflow's repository says of it, with the places of the query's words.

#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "searcher/find/candidates.h"
#include "searcher/find/word_starts.h"

namespace wfsearch {

struct Snippet {
  // In pieces, of which the first and last are an ellipsis or empty.
  std::array<std::string_view, 3> Pieces() const {
    return {starts_late ? "…" : "", shown, ends_early ? "…" : ""};
  }

  std::string_view shown;  // In the index.
  bool starts_late = false;
  bool ends_early = false;
  absl::InlinedVector<std::pair<uint32_t, uint32_t>, 6> matches;  // From and to, in code points.
};

// Good for one query.
class Snippets {
 public:
  // The text that a snippet is cut from.
  struct Source {
    std::string_view text;
    bool is_prose;
    bool is_placed;  // It starts at a sentence that has a word of the query.
  };

  Snippets(const Index& index, const Words& words);

  // Its summary, unless only its prose tells why it was found. `with_steps` are the words that its
  // steps tell of.
  Source SourceOf(const Found& found, Mask with_steps) const;
  // It is a step of its own, so that the texts of a whole page are fetched from memory at once.
  void Fill(const Source& source, Snippet& snippet) const;

 private:
  uint16_t PlaceFor(const Found& found, Mask sought) const;
  size_t MatchAt(std::string_view text, size_t at) const;

  const Index& index_;
  const Words& words_;
  absl::InlinedVector<std::string_view, 8>
      stems_;  // What each form starts with, the longest first.
  WordStarts starts_;
};

}  // namespace wfsearch
