#include "searcher/explain/explain.h"

#include "searcher/explain/enumerator.h"
#include "searcher/explain/subsumption.h"

namespace wfsearch {
namespace {

// Decides which trees the enumerator keeps.
class Judge {
 public:
  Judge(TreeStore& store, View view, Budget& budget)
      : store_(store),
        view_(view),
        budget_(budget),
        allowance_(std::min(kMostSteps, budget.left() / 8)) {}

  bool operator()(uint32_t tree, std::span<const uint32_t> earlier) {
    const TreeStore::Node& node = store_[tree];
    // One rule over one subtree, outside any cycle, adds nothing that could be cut.
    if (!node.may_recurse || (node.child_count == 1 && !node.in_cycle)) return true;
    Verdict verdict = Within(std::min(allowance_, kMostSteps / 16), [&](Budget& share) {
      return SearchForSubsumer(store_, tree, view_, share);
    });
    if (verdict == Verdict::kUnknown && node.linear) {
      verdict = Within(budget_.left() / 4,
                       [&](Budget& share) { return CompareWith(store_, tree, earlier, share); });
    }
    store_.SetProven(tree, verdict == Verdict::kRepresentative);
    return verdict != Verdict::kSubsumed;
  }

 private:
  static constexpr int64_t kMostSteps = 16'000'000;

  template <typename Test>
  Verdict Within(int64_t steps, const Test& test) {
    if (steps <= 0) return Verdict::kUnknown;
    Budget share(steps, [&] { return budget_.Poll(); });
    const Verdict verdict = test(share);
    allowance_ -= share.spent();
    budget_.Spend(share.spent());
    return verdict;
  }

  TreeStore& store_;
  View view_;
  Budget& budget_;
  int64_t allowance_;
};

}  // namespace

std::vector<Tree> Explain(const BoundQuery& query, DocRef ref, Mask terms, Cost cost, View view,
                          size_t k, Budget& budget) {
  // The trees wanted nearly always lie in a small region around the best one, so start there.
  Cost slack = k == 1 ? 0 : 2 * kHalving;
  for (Cost bound = Add(cost, slack);;) {
    const Region region(query, ref, terms, view, bound, budget);
    const Forest forest(region, budget);
    TreeStore store(region);
    Enumerator enumerator(region, forest, store, Judge(store, view, budget), budget);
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
