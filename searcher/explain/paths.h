// A tree written out in full, to ask which of its paths another path fits inside.

#pragma once

#include <span>
#include <vector>

#include "searcher/explain/tree_store.h"

namespace wfsearch {

class Paths {
 public:
  // In preorder. Node 0 stands above the root.
  struct Node {
    uint32_t tree;
    uint32_t end;  // One past its last descendant.
    uint32_t depth;
    uint32_t path;  // For a leaf, the number of its path.
  };
  // The nodes at which a partial path has been matched, as early as it can be. None is below
  // another.
  using Frontier = std::vector<uint32_t>;

  Paths(const TreeStore& store, uint32_t tree);

  const std::vector<Node>& nodes() const { return nodes_; }
  bool is_leaf(uint32_t node) const { return nodes_[node].end == node + 1; }
  uint32_t count() const { return count_; }
  uint64_t total_length() const { return total_length_; }

  // Calls visit(label, frontier) for each way to go on from `from` with a node for `symbol`.
  template <typename Visit>
  void Extend(const Frontier& from, uint64_t symbol, const Visit& visit) const {
    auto group = std::ranges::lower_bound(sorted_, symbol, {}, &Key::symbol);
    while (group != sorted_.end() && group->symbol == symbol) {
      const auto end = std::partition_point(group, sorted_.end(), [&](const Key& key) {
        return key.symbol == symbol && key.label == group->label;
      });
      Frontier next;
      auto at = group;
      for (const uint32_t above : from) {
        for (uint32_t start = above + 1;
             (at = std::ranges::lower_bound(at, end, start, {}, &Key::node)) != end &&
             at->node < nodes_[above].end;) {
          next.push_back(at->node);
          start = nodes_[at->node].end;
        }
      }
      if (!next.empty()) visit(group->label, std::move(next));
      group = end;
    }
  }

 private:
  struct Key {
    uint64_t symbol;
    uint64_t label;
    uint32_t node;
    friend auto operator<=>(const Key&, const Key&) = default;
  };

  std::vector<Node> nodes_;
  std::vector<Key> sorted_;
  uint32_t count_ = 0;
  uint64_t total_length_ = 0;
};

// Gives each path of another tree a leaf of its own, by augmenting paths (Kuhn's algorithm).
class Matching {
 public:
  Matching(const Paths& paths, Budget& budget)
      : budget_(budget), owner_(paths.nodes().size(), kFree), visited_(paths.nodes().size()) {}

  size_t size() const { return choices_.size(); }
  // Adds a path that fits these leaves, which must outlive it. False, and no change, if none can be
  // freed.
  bool Push(std::span<const uint32_t> leaves);
  void Pop();

 private:
  static constexpr uint32_t kFree = UINT32_MAX;
  bool Augment(uint32_t path);

  Budget& budget_;
  std::vector<std::span<const uint32_t>> choices_;
  std::vector<uint32_t> leaf_of_;
  std::vector<uint32_t> owner_;
  std::vector<uint64_t> visited_;
  uint64_t attempt_ = 0;
};

}  // namespace wfsearch
