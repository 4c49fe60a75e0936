#include "common/base/graph.h"

#include <algorithm>
#include <numeric>
#include <ranges>

namespace wfsearch {

Graph::Graph(size_t nodes, std::span<const Edge> edges)
    : first_(nodes + 1), targets_(edges.size()) {
  for (const Edge& edge : edges) ++first_[edge.first];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (const auto& [from, to] : std::views::reverse(edges)) targets_[--first_[from]] = to;
}

Components FindComponents(const Graph& graph, uint32_t root) {
  constexpr uint32_t kNone = UINT32_MAX;
  struct Frame {
    uint32_t node;
    uint32_t next_edge;
    uint32_t low;
    size_t finished_before;
  };
  const uint32_t size = graph.size();
  std::vector<uint32_t> component_of(size, kNone);
  std::vector<uint32_t> arrival(size, kNone);
  std::vector<uint32_t> finished;
  std::vector<Graph::Edge> members;
  members.reserve(size);
  std::vector<Frame> stack;
  uint32_t clock = 0;
  uint32_t count = 0;
  const auto enter = [&](uint32_t node) {
    arrival[node] = clock++;
    stack.push_back({node, 0, arrival[node], finished.size()});
  };
  for (uint32_t i = 0; i < size; ++i) {
    if (const uint32_t node = (root + i) % size; arrival[node] == kNone) enter(node);
    while (!stack.empty()) {
      Frame& frame = stack.back();
      if (frame.next_edge < graph[frame.node].size()) {
        const uint32_t target = graph[frame.node][frame.next_edge++];
        if (arrival[target] == kNone) {
          enter(target);
        } else if (component_of[target] == kNone) {
          frame.low = std::min(frame.low, arrival[target]);
        }
        continue;
      }
      const Frame done = frame;
      stack.pop_back();
      finished.push_back(done.node);
      if (done.low < arrival[done.node]) {
        stack.back().low = std::min(stack.back().low, done.low);
        continue;
      }
      for (const uint32_t node : std::span(finished).subspan(done.finished_before)) {
        component_of[node] = count;
        members.emplace_back(count, node);
      }
      finished.resize(done.finished_before);
      ++count;
    }
  }
  return {std::move(component_of), Graph(count, members)};
}

}  // namespace wfsearch
