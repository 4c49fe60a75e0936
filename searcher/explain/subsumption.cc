#include "searcher/explain/subsumption.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <deque>

#include "searcher/explain/paths.h"

namespace wfsearch {
namespace {

// These keep the recursion within a thread's stack.
constexpr double kMostNodesToSearch = 1500;
constexpr size_t kMostNodesToBuild = 4000;
constexpr double kMostNodesToCompare = 400'000;
constexpr uint32_t kMostPathsToCompare = 10'000;

class SubsumerSearch {
 public:
  SubsumerSearch(const TreeStore& store, uint32_t tree, View view, Budget& budget)
      : store_(store),
        view_(view),
        budget_(budget),
        paths_(store, tree),
        matching_(paths_, budget),
        words_(paths_.count() / 64 + 1),
        option_at_(paths_.nodes().size(), kNone) {}

  Verdict Run() {
    everything_ = NewSet();
    for (uint32_t path = 0; path < paths_.count(); ++path)
      sets_[everything_ + path / 64] |= uint64_t{1} << (path % 64);
    const uint32_t nothing = NewSet();
    const uint32_t root = MakeSlot({0}, store_[paths_.nodes()[1].tree].symbol);
    open_.push_back({root, kNone, 1, nothing});
    const bool found = budget_.ok() && Fill(nothing, slots_[root].least_paths, 0);
    return found                       ? Verdict::kSubsumed
           : budget_.ok() && !gave_up_ ? Verdict::kRepresentative
                                       : Verdict::kUnknown;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  // A place in the subsumer where a symbol must be replaced, and the ways to do that which fit.
  // `reach` is the set of the tree's paths that something built there could cover.
  struct Slot {
    uint32_t first_option = kNone;  // Into choices_.
    uint32_t reach;
    uint32_t least_paths = kNone;
  };
  struct Choice {
    uint32_t option;
    uint32_t next;
  };
  struct Option {
    Paths::Frontier frontier;
    uint32_t same_start;      // Another option whose frontier starts at the same node.
    uint32_t first_slot = 0;  // Into bodies_.
    uint32_t slot_count = 0;
    uint32_t reach = 0;
    uint32_t least_paths = 0;  // kNone if it cannot be finished.
  };
  struct Open {
    uint32_t slot;
    uint32_t parent;  // In built_.
    uint32_t depth;
    uint32_t reach_below;  // Of the open slots under this one on the stack.
  };
  struct Built {
    uint32_t parent;
    bool is_rule;
    bool holds_term;
  };

  uint32_t NewSet() {
    sets_.resize(sets_.size() + words_);
    return static_cast<uint32_t>(sets_.size() - words_);
  }
  void Unite(uint32_t into, uint32_t other) {
    for (uint32_t i = 0; i < words_; ++i) sets_[into + i] |= sets_[other + i];
  }
  uint32_t Union(uint32_t a, uint32_t b) {
    const uint32_t both = NewSet();
    for (uint32_t i = 0; i < words_; ++i) sets_[both + i] = sets_[a + i] | sets_[b + i];
    return both;
  }
  bool CoverAll(uint32_t a, uint32_t b, uint32_t c) const {
    for (uint32_t i = 0; i < words_; ++i) {
      if ((sets_[a + i] | sets_[b + i] | sets_[c + i]) != sets_[everything_ + i]) return false;
    }
    return true;
  }

  uint32_t MakeSlot(const Paths::Frontier& above, uint64_t symbol) {
    Slot slot{.reach = NewSet()};
    paths_.Extend(above, symbol, [&](uint64_t /*label*/, Paths::Frontier frontier) {
      if (!budget_.Spend(30 + 4 * (above.size() + frontier.size()))) return;
      const uint32_t number = MakeOption(std::move(frontier));
      const Option& option = options_[number];
      if (option.least_paths == kNone) return;
      Unite(slot.reach, option.reach);
      slot.least_paths = std::min(slot.least_paths, option.least_paths);
      choices_.push_back(
          {number, std::exchange(slot.first_option, static_cast<uint32_t>(choices_.size()))});
    });
    slots_.push_back(slot);
    return static_cast<uint32_t>(slots_.size() - 1);
  }

  uint32_t MakeOption(Paths::Frontier frontier) {
    const uint32_t start = frontier.front();
    for (uint32_t known = option_at_[start]; known != kNone; known = options_[known].same_start) {
      if (options_[known].frontier == frontier) return known;
    }
    const auto number = static_cast<uint32_t>(options_.size());
    Option& option = options_.emplace_back(
        Option{std::move(frontier), std::exchange(option_at_[start], number)});
    option.reach = NewSet();
    if (paths_.is_leaf(start)) {
      for (const uint32_t leaf : option.frontier) {
        const uint32_t path = paths_.nodes()[leaf].path;
        sets_[option.reach + path / 64] |= uint64_t{1} << (path % 64);
      }
      option.least_paths = 1;
      return number;
    }
    const std::span<const uint32_t> body = store_.ChildrenOf(paths_.nodes()[start].tree);
    option.first_slot = static_cast<uint32_t>(bodies_.size());
    option.slot_count = static_cast<uint32_t>(body.size());
    bodies_.resize(bodies_.size() + body.size());
    for (size_t i = 0; i < body.size(); ++i) {
      const uint64_t symbol = store_[body[i]].symbol;
      const uint32_t slot = i > 0 && symbol == store_[body[i - 1]].symbol
                                ? bodies_[option.first_slot + i - 1]
                                : MakeSlot(option.frontier, symbol);
      bodies_[option.first_slot + i] = slot;
      if (slots_[slot].least_paths == kNone) {
        option.least_paths = kNone;
        break;
      }
      Unite(option.reach, slots_[slot].reach);
      option.least_paths =
          std::min(option.least_paths + slots_[slot].least_paths, paths_.count() + 1);
    }
    return number;
  }

  // In the focused view, a branch with no term would have been folded.
  bool IsWellFormed() const {
    if (view_ == View::kFull) return true;
    std::vector<Built> nodes = built_;
    for (size_t i = nodes.size(); i-- > 1;)
      nodes[nodes[i].parent].holds_term |= nodes[i].holds_term;
    return std::ranges::all_of(nodes,
                               [](const Built& node) { return node.holds_term || !node.is_rule; });
  }

  // Tries each way to fill the open slots. `least_paths` counts finished paths too.
  bool Fill(uint32_t covered, uint32_t least_paths, uint64_t length) {
    // Matched paths of equal number and total length are the same paths.
    if (open_.empty())
      return (matching_.size() < paths_.count() || length < paths_.total_length()) &&
             IsWellFormed();
    gave_up_ |= built_.size() == kMostNodesToBuild;
    if (built_.size() == kMostNodesToBuild) return false;
    const Open place = open_.back();
    const size_t open_size = open_.size() - 1;
    const size_t sets_size = sets_.size();
    const Slot& slot = slots_[place.slot];
    for (uint32_t choice = slot.first_option; choice != kNone && budget_.Spend(6 + 2 * words_);
         choice = choices_[choice].next) {
      const Option& option = options_[choices_[choice].option];
      const uint32_t paths = least_paths - slot.least_paths + option.least_paths;
      if (paths > paths_.count() || !CoverAll(covered, place.reach_below, option.reach)) continue;
      open_.resize(open_size);
      const TreeStore::Node& node = store_[paths_.nodes()[option.frontier.front()].tree];
      built_.push_back(
          {place.parent, node.kind == NodeKind::kRule, node.kind == NodeKind::kKeyword});
      if (option.slot_count > 0) {
        OpenSlots(option, place);
        if (Fill(covered, paths, length)) return true;
      } else if (matching_.Push(option.frontier)) {
        if (Fill(Union(covered, option.reach), paths, length + place.depth)) return true;
        matching_.Pop();
      }
      built_.pop_back();
      sets_.resize(sets_size);
    }
    open_.resize(open_size);
    open_.push_back(place);
    return false;
  }

  void OpenSlots(const Option& option, const Open& place) {
    uint32_t below = place.reach_below;
    for (const uint32_t slot : std::span(bodies_).subspan(option.first_slot, option.slot_count)) {
      open_.push_back({slot, static_cast<uint32_t>(built_.size() - 1), place.depth + 1, below});
      below = Union(below, slots_[slot].reach);
    }
  }

  const TreeStore& store_;
  View view_;
  Budget& budget_;
  Paths paths_;
  Matching matching_;
  uint32_t words_;
  std::vector<uint64_t> sets_;  // Sets of paths, named by their offset.
  uint32_t everything_ = 0;

  std::vector<Slot> slots_;
  std::deque<Option> options_;
  std::vector<uint32_t> option_at_;
  std::vector<Choice> choices_;
  std::vector<uint32_t> bodies_;

  std::vector<Open> open_;
  std::vector<Built> built_;
  bool gave_up_ = false;
};

bool Subsumes(const TreeStore& store, uint32_t other, const Paths& paths, Budget& budget) {
  Matching matching(paths, budget);
  std::vector<bool> covered(paths.count());
  std::deque<Paths::Frontier> frontiers = {{0}};
  uint64_t length = 0;
  struct Open {
    uint32_t tree;
    uint32_t depth;
    const Paths::Frontier* above;
  };
  for (std::vector<Open> open = {{other, 1, &frontiers.front()}}; !open.empty();) {
    const Open place = open.back();
    open.pop_back();
    const Paths::Frontier* here = nullptr;
    paths.Extend(*place.above, store[place.tree].symbol,
                 [&](uint64_t label, Paths::Frontier frontier) {
                   if (label == store[place.tree].label)
                     here = &frontiers.emplace_back(std::move(frontier));
                 });
    if (here == nullptr || !budget.Spend(30 + 4 * (place.above->size() + here->size())))
      return false;
    for (const uint32_t child : store.ChildrenOf(place.tree))
      open.push_back({child, place.depth + 1, here});
    if (store[place.tree].child_count > 0) continue;
    if (!matching.Push(*here)) return false;
    for (const uint32_t leaf : *here) covered[paths.nodes()[leaf].path] = true;
    length += place.depth;
  }
  return std::find(covered.begin(), covered.end(), false) == covered.end() &&
         (matching.size() < paths.count() || length < paths.total_length());
}

}  // namespace

Verdict SearchForSubsumer(const TreeStore& store, uint32_t tree, View view, Budget& budget) {
  if (store[tree].size > kMostNodesToSearch ||
      !budget.Spend(20 * static_cast<size_t>(store[tree].size)))
    return Verdict::kUnknown;
  return SubsumerSearch(store, tree, view, budget).Run();
}

Verdict CompareWith(const TreeStore& store, uint32_t tree, std::span<const uint32_t> others,
                    Budget& budget) {
  if (others.empty()) return Verdict::kRepresentative;
  if (store[tree].size > kMostNodesToCompare ||
      !budget.Spend(20 * static_cast<size_t>(store[tree].size)))
    return Verdict::kUnknown;
  const Paths paths(store, tree);
  if (paths.count() > kMostPathsToCompare) return Verdict::kUnknown;
  const bool subsumed = std::ranges::any_of(others, [&](uint32_t other) {
    return budget.Spend(paths.nodes().size()) && Subsumes(store, other, paths, budget);
  });
  return subsumed ? Verdict::kSubsumed : budget.ok() ? Verdict::kRepresentative : Verdict::kUnknown;
}

}  // namespace wfsearch
