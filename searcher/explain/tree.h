// A parse tree as a flat list of nodes that share equal subtrees, since a tree can be exponentially
// larger than its grammar. Strings point into the snapshot.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "common/grammar/cost.h"
#include "common/grammar/grammar.h"
#include "searcher/match/bound_query.h"

namespace wfsearch {

enum class View : uint8_t { kFocused, kFull };

enum class NodeKind : uint8_t { kRule, kKeyword, kFolded };

struct Tree {
  struct Node {
    NodeKind kind = NodeKind::kRule;
    Field field = Field::kLiteral;
    uint32_t rule = 0;  // The N of rN.
    uint32_t line = 0;
    Mask terms = 0;            // Held at or below this node.
    std::string_view text;     // The keyword, or the variable's name.
    std::string_view grammar;  // Set on the root, and within reused grammars.
    std::string_view step;
    std::string_view file;
    std::string_view condition;
    uint32_t first_child = 0;
    uint32_t child_count = 0;
  };

  std::span<const uint32_t> ChildrenOf(const Node& node) const {
    return std::span(children).subspan(node.first_child, node.child_count);
  }

  std::vector<Node> nodes;  // The root first.
  std::vector<uint32_t> children;
  Cost cost = 0;  // Relative to the grammar's best tree.
  double log2_probability = 0;
  bool proven = true;  // To be representative.
};

}  // namespace wfsearch
