// Best trees, reduced costs and distances.
//
// A score is a ratio to the best tree, so each rule gets the *reduced* cost
//     cost(rule) + best(body) - best(head),
// which is never negative, is zero on a best tree, and sums over any tree to -log(score). A branch
// without a query keyword then costs nothing, and need not be visited. A node's *distance* is the
// least reduced cost of a tree that has it.
//
// For S -> A [1/2] | [1/2] and A -> 'x' [1/4] | [3/4], the best tree is S -> (empty). The rule
// S -> A has the reduced cost of 3/4, and A -> 'x' that of 1/3; so 'x' scores 1/4.
//
// O(size log size), by Knuth's generalization of Dijkstra's algorithm (1977).

#pragma once

#include <span>
#include <vector>

#include "common/base/status.h"
#include "common/grammar/cost.h"
#include "common/index/outline.h"
#include "indexer/build/layout.h"

namespace wfsearch {

struct Costs {
  TreeCost best = 0;
  std::vector<Cost> reduced;   // By rule.
  std::vector<Cost> distance;  // By node.
  // One best tree is chosen: `best_rule` of each node that is `on_best_tree`.
  std::vector<uint32_t> best_rule;
  std::vector<bool> on_best_tree;
  // log2(probability / weight), of each rule and of each node's chosen tree.
  std::vector<double> rule_excess;
  std::vector<double> best_excess;
};

// `reused` has an entry for each slot.
StatusOr<Costs> ComputeCosts(const Layout& layout, std::span<const Outline::Summary> reused);

}  // namespace wfsearch
