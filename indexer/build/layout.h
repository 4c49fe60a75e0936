// Numbers a grammar's variables and rules as the Skeleton describes, which means finding its
// symbol classes: the sets of variables that derive each other.

#pragma once

#include <cstdint>
#include <vector>

#include "common/base/graph.h"
#include "common/grammar/grammar.h"

namespace wfsearch {

struct Layout {
  // `grammar` must be normalized.
  explicit Layout(const Grammar& grammar);

  uint32_t NodeOf(Symbol symbol) const {
    return symbol.kind() == Symbol::kReuse ? symbol.index() : node_of[symbol.index()];
  }

  bool InRules(uint32_t slot) const { return !uses[slot].empty(); }

  uint32_t slots = 0;
  std::vector<bool> is_indirect;     // By slot: the grammar's own steps do not call it.
  uint32_t node_count = 0;           // Slots and variables, without atoms.
  uint32_t rule_count = 0;           // Without those of atoms.
  std::vector<uint32_t> node_of;     // By variable.
  std::vector<uint32_t> variables;   // By node, from the first after the slots.
  std::vector<const Rule*> rules;    // In their new order.
  std::vector<uint32_t> heads;       // By rule.
  std::vector<uint32_t> first_rule;  // By node, with a sentinel.
  std::vector<uint32_t> class_end;   // By node.
  Graph children;                    // By rule.
  Graph uses;                        // By node; a rule appears once.
};

}  // namespace wfsearch
