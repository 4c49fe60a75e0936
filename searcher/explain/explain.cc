#include "searcher/explain/explain.h"

#include "searcher/explain/enumerator.h"

namespace wfsearch {

std::vector<Tree> Explain(const BoundQuery& query, DocRef ref, Mask terms, Cost cost, View view,
                          size_t k, Budget& budget) {
  // The trees wanted nearly always lie in a small region around the best one, so start there.
  Cost slack = k == 1 ? 0 : 2 * kHalving;
  for (Cost bound = Add(cost, slack);;) {
    const Region region(query, ref, terms, view, bound, budget);
    const Forest forest(region, budget);
    TreeStore store(region);
    Enumerator enumerator(
        region, forest, store, [](uint32_t, std::span<const uint32_t>) { return true; }, budget);
    std::vector<Enumerator::Found> found;
    while (found.size() < k) {
      const std::optional<Enumerator::Found> next = enumerator.Next();
      if (!next) break;
      found.push_back(*next);
    }
    const Cost cut = std::min(forest.cut, enumerator.cut());
    if (found.size() == k || cut == kNever || !budget.ok()) {
      std::vector<Tree> trees;
      for (const auto& [tree, tree_cost] : found) {
        trees.push_back(store.Extract(tree, tree_cost));
        if (!budget.Spend(100 * trees.back().nodes.size())) break;
      }
      return trees;
    }
    slack = Add(Add(slack, slack), 2 * kHalving);
    bound = slack > 32 * kHalving ? kMaxCost : std::max(cut, Add(cost, slack));
  }
}

}  // namespace wfsearch
