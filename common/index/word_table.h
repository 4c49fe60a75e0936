// The keys that a mistyped word may stand for, arranged so that the close ones are quick to find.
//
// They are grouped by kind and length, and each has a *signature*: a bit for each letter that it
// has. One edit adds at most one letter and takes away at most one, so comparing signatures rules
// out nearly all, and only the rest need their edits counted. A group is sorted by signature, so
// that neighbours agree on the commonest letters, and most blocks are ruled out as a whole.

#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace wfsearch {

class WordTable {
 public:
  static constexpr size_t kLongestTyped = 64;
  static constexpr size_t kMostEdits = 2;

  class Builder {
   public:
    // It keeps whole words as spelt, names of tools and literal keywords, and ignores other keys.
    void Add(std::string_view key, uint32_t number);
    // The start of each group; the signatures; the numbers of the keys; and for each block, the
    // letters that all its words have, and those that any has.
    std::vector<uint32_t> Finish();

   private:
    struct Entry {
      uint32_t group;
      uint32_t number;
      uint32_t signature;
    };
    std::vector<Entry> entries_;
  };

  explicit WordTable(std::span<const uint32_t> built) : built_(built) {}

  // Visits the number of each key of that kind that is within so many edits of `typed`, and of a
  // few more. Returns how many words are of a possible length.
  size_t ForEachNear(char kind, std::u32string_view typed, size_t edits,
                     absl::FunctionRef<void(uint32_t)> visit) const;

 private:
  std::span<const uint32_t> built_;
};

}  // namespace wfsearch
