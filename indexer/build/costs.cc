#include "indexer/build/costs.h"

#include <cmath>
#include <queue>

namespace wfsearch {
namespace {

// Leaves room to add up the longest body allowed.
constexpr TreeCost kMaxTreeCost = TreeCost{1} << 104;

template <typename Key>
using MinHeap = std::priority_queue<std::pair<Key, uint32_t>, std::vector<std::pair<Key, uint32_t>>,
                                    std::greater<>>;

void ComputeDistances(const Layout& layout, Costs& costs) {
  costs.distance.assign(layout.node_count, kNever);
  costs.on_best_tree.resize(layout.node_count);
  const uint32_t start = layout.node_count - 1;
  MinHeap<Cost> heap;
  heap.emplace(costs.distance[start] = 0, start);
  while (!heap.empty()) {
    const auto [distance, node] = heap.top();
    heap.pop();
    if (distance > costs.distance[node]) continue;
    for (uint32_t rule = layout.first_rule[node]; rule < layout.first_rule[node + 1]; ++rule) {
      const Cost through = Add(distance, costs.reduced[rule]);
      for (const uint32_t child : layout.children[rule]) {
        if (through < costs.distance[child]) heap.emplace(costs.distance[child] = through, child);
      }
    }
  }
  for (std::vector<uint32_t> open = {start}; !open.empty();) {
    const uint32_t node = open.back();
    open.pop_back();
    if (costs.on_best_tree[node]) continue;
    costs.on_best_tree[node] = true;
    if (node < layout.slots) continue;
    const auto children = layout.children[costs.best_rule[node]];
    open.insert(open.end(), children.begin(), children.end());
  }
}

}  // namespace

StatusOr<Costs> ComputeCosts(const Layout& layout, std::span<const Outline::Summary> reused) {
  Costs costs;
  costs.best_rule.resize(layout.node_count);
  costs.best_excess.resize(layout.node_count);
  costs.rule_excess.resize(layout.rule_count);
  std::vector<TreeCost> best(layout.node_count, -1);
  std::vector<TreeCost> total(layout.rule_count);
  std::vector<uint32_t> waiting(layout.rule_count);
  for (const uint32_t rule : layout.uses.targets()) ++waiting[rule];

  MinHeap<TreeCost> ready;
  const auto offer = [&](uint32_t index) {
    const Rule& rule = *layout.rules[index];
    total[index] = CostOf(rule.Weight());
    if (rule.weight > 0)
      costs.rule_excess[index] = std::log2(rule.probability) - std::log2(rule.weight);
    for (const uint32_t child : layout.children[index]) total[index] += best[child];
    if (best[layout.heads[index]] < 0) ready.emplace(total[index], index);
  };
  const auto settle = [&](uint32_t node, TreeCost cost) {
    best[node] = cost;
    for (const uint32_t rule : layout.uses[node]) {
      if (--waiting[rule] == 0) offer(rule);
    }
  };
  for (uint32_t rule = 0; rule < layout.rule_count; ++rule) {
    if (waiting[rule] == 0) offer(rule);
  }
  for (uint32_t slot = 0; slot < layout.slots; ++slot) {
    costs.best_excess[slot] = reused[slot].best_log2_probability - Log2Of(reused[slot].best());
    settle(slot, reused[slot].best());
  }
  while (!ready.empty()) {
    const auto [cost, rule] = ready.top();
    ready.pop();
    const uint32_t head = layout.heads[rule];
    if (best[head] >= 0) continue;
    if (cost > kMaxTreeCost)
      return Invalid("its likeliest run is less likely than the limit of 2^-(2^64)");
    costs.best_rule[head] = rule;
    costs.best_excess[head] = costs.rule_excess[rule];
    for (const uint32_t child : layout.children[rule])
      costs.best_excess[head] += costs.best_excess[child];
    settle(head, cost);
  }

  costs.best = best.back();
  costs.reduced.reserve(layout.rule_count);
  for (uint32_t rule = 0; rule < layout.rule_count; ++rule) {
    costs.reduced.push_back(
        static_cast<Cost>(std::min<TreeCost>(total[rule] - best[layout.heads[rule]], kMaxCost)));
  }
  ComputeDistances(layout, costs);
  return costs;
}

}  // namespace wfsearch
