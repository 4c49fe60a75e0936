#include "searcher/explain/paths.h"

namespace wfsearch {

Paths::Paths(const TreeStore& store, uint32_t tree) {
  const auto size = static_cast<uint32_t>(store[tree].size);
  nodes_.resize(size + 1);
  sorted_.reserve(size);
  nodes_[0] = {tree, size + 1, 0, 0};
  nodes_[1] = {tree, size + 1, 1, 0};
  for (uint32_t at = 1; at <= size; ++at) {
    Node& node = nodes_[at];
    sorted_.push_back({store[node.tree].symbol, store[node.tree].label, at});
    uint32_t next = at + 1;
    for (const uint32_t child : store.ChildrenOf(node.tree)) {
      const uint32_t end = next + static_cast<uint32_t>(store[child].size);
      nodes_[std::exchange(next, end)] = {child, end, node.depth + 1, 0};
    }
    if (!is_leaf(at)) continue;
    node.path = count_++;
    total_length_ += node.depth;
  }
  std::ranges::sort(sorted_);
}

bool Matching::Push(std::span<const uint32_t> leaves) {
  choices_.push_back(leaves);
  leaf_of_.push_back(kFree);
  ++attempt_;
  if (Augment(static_cast<uint32_t>(size() - 1))) return true;
  choices_.pop_back();
  leaf_of_.pop_back();
  return false;
}

void Matching::Pop() {
  owner_[leaf_of_.back()] = kFree;
  choices_.pop_back();
  leaf_of_.pop_back();
}

bool Matching::Augment(uint32_t path) {
  const std::span<const uint32_t> leaves = choices_[path];
  budget_.Spend(leaves.size());
  auto leaf = std::ranges::find_if(leaves, [&](uint32_t node) { return owner_[node] == kFree; });
  if (leaf == leaves.end()) {
    leaf = std::ranges::find_if(leaves, [&](uint32_t node) {
      return std::exchange(visited_[node], attempt_) != attempt_ && Augment(owner_[node]);
    });
  }
  if (leaf == leaves.end()) return false;
  owner_[leaf_of_[path] = *leaf] = path;
  return true;
}

}  // namespace wfsearch
