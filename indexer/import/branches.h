// Works out which steps of a unit can run together, as a small grammar over those steps.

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
