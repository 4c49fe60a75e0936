// Adjacency lists in two flat arrays, and strongly connected components over them.

#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace wfsearch {

class Graph {
 public:
  using Edge = std::pair<uint32_t, uint32_t>;

  Graph() = default;
  // Each node's targets keep the order they have in `edges`.
  Graph(size_t nodes, std::span<const Edge> edges);

  uint32_t size() const { return static_cast<uint32_t>(first_.size() - 1); }
  std::span<const uint32_t> operator[](size_t node) const {
    return {targets_.data() + first_[node], targets_.data() + first_[node + 1]};
  }
  const std::vector<uint32_t>& first() const { return first_; }
  const std::vector<uint32_t>& targets() const { return targets_; }

 private:
  std::vector<uint32_t> first_ = {0};
  std::vector<uint32_t> targets_;
};

// The components of a graph, each after all that it points to. Within a component, nodes are in
// depth-first post-order, so only the edges that close a cycle point forward.
struct Components {
  std::vector<uint32_t> component_of;
  Graph members;
};

// Tarjan's algorithm, without recursion. The search starts at `root`.
Components FindComponents(const Graph& graph, uint32_t root = 0);

}  // namespace wfsearch
