// All the matching trees of a Region, packed: the grammar intersected with the query.
//
// A *state* is a variable, or the front of a long body, with the exact set of terms below it. An
// *edge* makes a state from at most two others. Each state knows the cost of its cheapest tree
// (inside) and of the cheapest way to finish a match around it (outside).

#pragma once

#include <vector>

#include "common/base/graph.h"
#include "searcher/explain/region.h"

namespace wfsearch {

struct Forest {
  static constexpr uint32_t kNone = Region::kNone;

  struct State {
    uint32_t variable;  // kNone for the front of a body.
    Mask terms;
    Cost inside = kNever;
    Cost outside = kNever;
    double excess = 0;  // Of its cheapest tree, as Region::ExcessOf.
    uint32_t best_edge = kNone;
  };

  struct Edge {
    uint32_t state;
    uint32_t rule;
    Cost cost;          // The rule's, on the edge that completes it.
    uint32_t parts[2];  // States, or kNone.
  };

  Forest(const Region& region, Budget& budget);
  // Fills `edges_of` and the outside costs, which only an enumeration needs.
  void PrepareToEnumerate();

  std::vector<State> states;
  std::vector<Edge> edges;
  Graph edges_of;         // By state.
  uint32_t goal = kNone;  // The root with every term.
  Cost cut;               // As Region::cut.
};

}  // namespace wfsearch
