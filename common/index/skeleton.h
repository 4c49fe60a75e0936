// The part of a compiled grammar that scoring reads, and nothing else, to keep it in few cache
// lines.
//
// Nodes are numbered from the leaves up: first a *slot* for each reused grammar, then the
// variables in the order of their symbol classes, the start last. Rules are grouped by head in the
// same order. Keywords are not in bodies; each key lists its occurrences instead. A variable with
// one rule of only keywords (an *atom*) has no node: its keywords occur in the rules that use it.
// A part that was copied into the rules keeps a slot that no rule has, and no key occurs there.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "common/base/invariant.h"
#include "common/grammar/cost.h"
#include "common/index/sections.h"

namespace wfsearch {

class Skeleton {
 public:
  struct Node {
    Cost distance;  // Of the cheapest tree that has this node, less that of the best tree.
    uint32_t first_rule;
    uint32_t first_use;
    uint32_t class_end;  // One past the last node of its symbol class.
    // 1 for a slot that is reused only through a part that was copied into the rules.
    uint32_t is_indirect : 1 = 0;
    // An imported loop, L -> body | body L, whose second rule costs kHalving for the round.
    uint32_t is_loop : 1 = 0;
    uint32_t has_settings : 1 = 0;  // In one of its own rules.
    uint32_t has_changes : 1 = 0;   // Those are changes of setting: they have a cost.
    uint32_t may_ask : 1 = 0;       // Even a best tree of it may need a setting.
  };

  struct Rule {
    Cost cost;  // Reduced: its own cost + best(body) - best(head). Zero on a best tree.
    uint32_t head : 31;
    uint32_t has_repeats : 1;  // Some child is in it twice.
    uint32_t first_child;
  };

  // Where a key occurs: in a rule's body, or somewhere below a slot.
  //
  // A key's list is in runs: a distance, and then the places that have it, the last with kLast.
  // Distances ascend to kEnd, so a search within a bound reads only the front.
  struct Occurrence {
    static constexpr uint32_t kSlot = uint32_t{1} << 31;
    static constexpr uint32_t kLast = uint32_t{1} << 30;
    static constexpr uint32_t kEnd = UINT32_MAX;
    static uint32_t Coarse(Cost cost) {
      return static_cast<uint32_t>(std::min<Cost>(cost >> 24, kEnd - 1));
    }

    // Visits those of a list that some tree within `bound` has, and perhaps a few more.
    template <typename Visit>
    static void ForEach(const uint32_t* list, Cost bound, const Visit& visit) {
      for (const uint32_t horizon = Coarse(bound); *list <= horizon; ++list) {
        const uint32_t distance = *list;
        do {
          visit(Occurrence{distance, *++list & ~kLast});
        } while ((*list & kLast) == 0);
        INVARIANT(distance < list[1]);
      }
    }

    bool is_slot() const { return (place & kSlot) != 0; }
    uint32_t slot() const { return place ^ kSlot; }

    uint32_t distance;  // Coarse(cost of the cheapest tree with this occurrence).
    uint32_t place;     // A rule, or kSlot | a slot.
  };

  // Nodes and rules end with a sentinel.
  enum Part : uint8_t { kNodes, kRules, kChildren, kUses, kOccurrences, kChances, kParts };

  explicit Skeleton(const char* block)
      : block_(block),
        nodes_(Section<Node>(block, kNodes)),
        rules_(Section<Rule>(block, kRules)),
        children_(Section<uint32_t>(block, kChildren).data()),
        uses_(Section<uint32_t>(block, kUses).data()) {}

  uint32_t node_count() const { return static_cast<uint32_t>(nodes_.size() - 1); }
  uint32_t rule_count() const { return static_cast<uint32_t>(rules_.size() - 1); }
  uint32_t start() const { return node_count() - 1; }
  const Node& node(uint32_t index) const { return nodes_[index]; }
  const Rule& rule(uint32_t index) const { return rules_[index]; }
  uint32_t rules_end(uint32_t node) const { return nodes_[node + 1].first_rule; }
  bool is_slot(uint32_t node) const { return rules_end(node) == 0; }
  bool is_further_round(uint32_t rule) const {
    const Node& head = nodes_[rules_[rule].head];
    return head.is_loop && rule != head.first_rule;
  }
  // No tree with the rule costs less, even if further rounds are free.
  Cost least_through(uint32_t rule) const {
    return Add(rules_[rule].cost - (is_further_round(rule) ? kHalving : 0),
               nodes_[rules_[rule].head].distance);
  }

  // The nodes in a rule's body, sorted, with repeats.
  std::span<const uint32_t> children(uint32_t rule) const {
    return {children_ + rules_[rule].first_child, children_ + rules_[rule + 1].first_child};
  }
  // The rules that have this node in their body, in the order of least_through.
  std::span<const uint32_t> uses(uint32_t node) const {
    return {uses_ + nodes_[node].first_use, uses_ + nodes_[node + 1].first_use};
  }
  // `offset` comes from a posting, and counts bytes from the start of the block.
  const uint32_t* occurrences(uint32_t offset) const {
    return reinterpret_cast<const uint32_t*>(block_ + offset);
  }

  // Each rule's probability, given that the run ends. One too small for a double is stored as its
  // base-2 logarithm, which the sign tells apart.
  std::span<const double> chances() const { return Section<double>(block_, kChances); }

 private:
  const char* block_;
  std::span<const Node> nodes_;
  std::span<const Rule> rules_;
  const uint32_t* children_;
  const uint32_t* uses_;
};

}  // namespace wfsearch
