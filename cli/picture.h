// What to draw of a tree, whatever it is drawn with: shared subtrees written out, up to a size.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

enum class Detail : uint8_t {
  kMatches,  // The steps and conditions on the way to a matched keyword.
  kAll,
};

// Empty for a literal keyword.
const char* FieldName(v1::Field field);

struct Picture {
  struct Box {
    enum class Kind : uint8_t { kStep, kKeyword, kMatch, kFolded };
    Kind kind;
    std::string text;  // Users' text, not yet escaped.
    std::string note;
    std::vector<size_t> children;
  };

  Picture(const v1::Tree& tree, Detail detail, size_t most_boxes);

  std::vector<Box> boxes;  // The root first.
  bool cut = false;        // Parts were folded only to keep the drawing small.
};

}  // namespace wfsearch::cli
