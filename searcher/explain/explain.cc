#include "searcher/explain/explain.h"

#include <algorithm>

#include "searcher/explain/enumerator.h"
#include "searcher/explain/subsumption.h"
#include "searcher/match/avoiding_solver.h"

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

// Follows each state's cheapest edge.
uint32_t CheapestTree(const Region& region, const Forest& forest, TreeStore& store) {
  constexpr uint32_t kNone = Forest::kNone;
  std::vector<uint32_t> tree_of(forest.states.size(), kNone);
  std::vector<uint32_t> subtrees;
  for (std::vector<uint32_t> open = {forest.goal}; !open.empty();) {
    const uint32_t number = open.back();
    const Forest::State& state = forest.states[number];
    if (tree_of[number] != kNone) {
      open.pop_back();
    } else if (region.view() == View::kFocused && state.terms == 0) {
      tree_of[number] = store.Folded(state.variable, state.excess);
    } else {
      subtrees.clear();
      const auto need = [&](uint32_t part) {
        if (subtrees.emplace_back(tree_of[part]) == kNone) open.push_back(part);
      };
      for (uint32_t front = number; front != kNone;) {
        const auto [left, right] = forest.edges[forest.states[front].best_edge].parts;
        const bool is_front = left != kNone && forest.states[left].variable == kNone;
        if (right != kNone) need(right);
        if (left != kNone && !is_front) need(left);
        front = is_front ? left : kNone;
      }
      if (std::ranges::find(subtrees, kNone) != subtrees.end()) continue;
      std::ranges::reverse(subtrees);
      tree_of[number] = store.Apply(region.rules()[forest.edges[state.best_edge].rule], subtrees);
    }
  }
  return tree_of[forest.goal];
}

}  // namespace

std::vector<Tree> Explain(const BoundQuery& query, DocRef ref, Mask terms, Cost cost, View view,
                          size_t k, Budget& budget, Mask avoided) {
  // The trees wanted nearly always lie in a small region around the best one, so start there.
  Cost slack = k == 1 ? 0 : 2 * kHalving;
  for (Cost bound = Add(cost, slack);;) {
    const Region region(query, ref, terms, view, bound, budget, avoided);
    Forest forest(region, budget);
    TreeStore store(region);
    // The usual request, one tree for a hit, needs no enumeration unless that tree may recurse.
    if (k == 1 && forest.goal != Forest::kNone) {
      if (const uint32_t tree = CheapestTree(region, forest, store); !store[tree].may_recurse) {
        std::vector<Tree> only;
        only.push_back(store.Extract(tree, forest.states[forest.goal].inside));
        return only;
      }
    }
    forest.PrepareToEnumerate();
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

std::vector<Tree> ExplainAvoiding(const BoundQuery& query, DocRef ref, Mask terms, View view,
                                  size_t k, Budget& budget) {
  // A run may hold some words of a negated phrase. Each choice of those has trees of its own.
  const Mask held = query.HeldBy(ref);
  Mask negated = 0;
  Mask harmless = 0;
  for (const Mask forbidden : query.forbidden()) {
    if (!Covers(held, forbidden)) continue;
    negated |= forbidden;
    if (!std::has_single_bit(forbidden)) harmless |= forbidden;
  }
  std::vector<Tree> trees;
  for (Mask taken = 0; budget.Spend(100);) {
    std::vector<Mask> avoided;
    ForEachTerm(negated & ~taken, [&](uint32_t term) { avoided.push_back(Bit(term)); });
    const Cost cost =
        CoversAny(taken, query.forbidden())
            ? kNever
            : AvoidingSolver(query, terms | taken, avoided, SetSolver::Mode::kScore, budget)
                  .Solve(ref);
    if (cost != kNever) {
      std::ranges::move(Explain(query, ref, terms | taken, cost, view, k, budget, negated & ~taken),
                        std::back_inserter(trees));
      std::ranges::stable_sort(trees, {}, &Tree::cost);
      if (trees.size() > k) trees.resize(k);
    }
    if (taken == harmless) break;
    taken = (taken - harmless) & harmless;
  }
  return trees;
}

}  // namespace wfsearch
