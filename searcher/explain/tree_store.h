// The subtrees built while explaining one hit. Each is stored once, and named by a number.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <span>
#include <vector>

#include "searcher/explain/region.h"

namespace wfsearch {

class TreeStore {
 public:
  struct Node {
    NodeKind kind;
    bool may_recurse = false;  // Some rule at or below it closes a cycle.
    bool in_cycle = false;     // Its own rule can lead back to its head.
    bool linear = true;        // Theorem 5 holds for all the rules at or below it.
    bool proven = true;
    uint32_t doc;
    uint32_t place;  // Its node in that doc, or its terminal.
    uint32_t rule = 0;
    Mask terms = 0;
    // The same for the same rule, keyword or folded variable, and for the same variable.
    uint64_t label = 0;
    uint64_t symbol = 0;
    double excess = 0;  // log2(probability / weight).
    double size = 1;    // In nodes, with nothing shared.
    uint32_t first_child = 0;
    uint32_t child_count = 0;
  };

  explicit TreeStore(const Region& region) : region_(region) {
    constexpr size_t kUsualSize = 64;
    nodes_.reserve(kUsualSize);
    children_.reserve(kUsualSize);
    leaves_.reserve(kUsualSize / 2);
  }

  const Node& operator[](uint32_t tree) const { return nodes_[tree]; }
  std::span<const uint32_t> ChildrenOf(uint32_t tree) const {
    return std::span(children_).subspan(nodes_[tree].first_child, nodes_[tree].child_count);
  }

  // `subtrees` follows Region::children. The keywords and atoms of the body are added here.
  uint32_t Apply(const Region::Rule& rule, std::span<const uint32_t> subtrees);
  // Stands for a branch of `variable` that holds no term.
  uint32_t Folded(uint32_t variable, double excess);
  void SetProven(uint32_t tree, bool proven) { nodes_[tree].proven = proven; }

  Tree Extract(uint32_t root, Cost cost) const;

 private:
  uint32_t Add(Node node, std::span<const uint32_t> children);
  Node Start(NodeKind kind, uint32_t doc, uint32_t node) const;
  void AddKeyword(uint32_t doc, uint32_t terminal, std::vector<uint32_t>& children);
  uint32_t Constant(uint32_t doc, uint32_t node);
  Tree::Node Describe(const Node& node, bool is_root) const;

  const Region& region_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> children_;
  absl::flat_hash_map<uint64_t, uint32_t> leaves_;  // By doc and Symbol.
  std::vector<uint32_t> body_;
  std::vector<uint32_t> atom_body_;
  std::vector<uint32_t> taken_;
};

}  // namespace wfsearch
