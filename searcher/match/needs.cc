#include "searcher/match/needs.h"

#include <algorithm>
#include <ranges>

namespace wfsearch {

void TermNeeds::Find(const Skeleton& skeleton, std::span<const Mask> direct,
                     std::span<const Mask> slot_terms, Mask required, Budget& budget) {
  below_.assign(slot_terms.begin(), slot_terms.end());
  below_.resize(skeleton.node_count());
  needs_.assign(skeleton.node_count(), required);
  const auto rules_of_class = [&](uint32_t first) {
    return std::views::iota(skeleton.node(first).first_rule,
                            skeleton.node(skeleton.node(first).class_end).first_rule);
  };
  std::vector<uint32_t> classes;
  for (auto first = static_cast<uint32_t>(slot_terms.size()); first < skeleton.node_count();
       first = skeleton.node(first).class_end) {
    Mask terms = 0;
    for (const uint32_t rule : rules_of_class(classes.emplace_back(first))) {
      terms |= direct[rule];
      for (const uint32_t child : skeleton.children(rule)) terms |= below_[child];
    }
    std::fill(below_.begin() + first, below_.begin() + skeleton.node(first).class_end, terms);
  }
  for (const uint32_t first : std::views::reverse(classes)) {
    const bool recursive = std::ranges::any_of(rules_of_class(first), [&](uint32_t rule) {
      return !skeleton.children(rule).empty() && skeleton.children(rule).back() >= first;
    });
    // Another round of a recursion could supply anything.
    if (recursive)
      std::fill(needs_.begin() + first, needs_.begin() + skeleton.node(first).class_end, 0);
    for (const uint32_t rule : rules_of_class(first)) {
      Mask once = 0;
      Mask twice = 0;
      for (const uint32_t child : skeleton.children(rule)) {
        twice |= once & below_[child];
        once |= below_[child];
      }
      const Mask missing = needs_[first] & ~direct[rule] & ~twice;
      for (const uint32_t child : skeleton.children(rule)) needs_[child] &= missing & below_[child];
      budget.Spend(4 + 4 * skeleton.children(rule).size());
    }
  }
}

std::span<const Mask> TermNeeds::DueIn(const Skeleton& skeleton, uint32_t rule) {
  const std::span<const uint32_t> children = skeleton.children(rule);
  due_.assign(children.size(), needs_[skeleton.rule(rule).head]);
  for (size_t i = children.size(); i-- > 1;) due_[i - 1] = due_[i] & ~below_[children[i]];
  return due_;
}

}  // namespace wfsearch
