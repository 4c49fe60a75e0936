// Works out which steps of a unit can run together, as a small grammar over those steps.
//
// Guards that share subjects are expanded into a decision diagram: pick a subject, and for each of
// its cases go on with what is left. From `if (x) A` and `if (!x) B` that makes the one choice
// C -> A | B. A subject that cannot vary in a loop is decided outside it, and a loop becomes
// L -> body | body L. If the diagram grows too large, fewer subjects are shared between guards.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/import/flow.h"

namespace wfsearch::flow {

struct Branches {
  struct Item {
    const Step* step = nullptr;  // Or else:
    uint32_t choice = 0;
  };
  struct Arm {
    std::vector<Item> items;
    double probability = 1;
    double weight = 1;
    std::string condition;
  };
  struct Choice {
    bool is_loop = false;
    uint32_t line = 0;
    std::vector<Arm> arms;
  };

  std::vector<Item> items;  // The unit's body.
  std::vector<Choice> choices;
  bool simplified = false;  // Some guards were treated as independent, to keep the size down.
};

// The result points into `body`. Conditions are written in the manner of `language`.
Branches AnalyzeBranches(std::span<const Node> body, std::string_view language);

}  // namespace wfsearch::flow
