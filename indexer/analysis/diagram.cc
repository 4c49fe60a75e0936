#include "indexer/analysis/diagram.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "indexer/analysis/settings.h"

namespace wfsearch::analysis {
namespace {

using Id = Formulas::Id;
using Items = Diagram::Items;
using Choice = Diagram::Choice;

// A bundle of steps that run together, or a check, with what is left of its condition.
using Entry = std::pair<uint32_t, Id>;
using State = std::vector<Entry>;  // Sorted, so that checks come last.
constexpr uint32_t kCheck = UINT32_MAX;

constexpr size_t kDeepest = 500;

struct Bundle {
  std::vector<uint32_t> steps;
  uint32_t loop = 0;
};

bool IsCheck(const Entry& entry) { return entry.first == kCheck; }

class Builder {
 public:
  Builder(const Variables& variables, Formulas& formulas, const Limits& limits)
      : variables_(variables),
        formulas_(formulas),
        limits_(limits),
        work_(limits.unit_work),
        linked_(variables.size(), true),
        seen_(variables.size()),
        uses_(variables.size()),
        first_uses_(variables.size()) {}

  Diagram Run(std::span<const GuardedStep> steps, const Checks& checks) {
    State state;
    std::map<std::pair<Id, uint32_t>, size_t> bundle_of;
    for (uint32_t index = 0; index < steps.size(); ++index) {
      const auto& [runs, loop] = steps[index];
      if (runs == Formulas::kFalse) continue;
      const auto [place, added] = bundle_of.try_emplace({runs, loop}, bundles_.size());
      if (added) {
        state.emplace_back(bundles_.size(), runs);
        bundles_.push_back({.loop = loop});
      }
      bundles_[place->second].steps.push_back(index);
    }
    for (const Id check : checks) state.emplace_back(kCheck, check);
    for (const auto& [loop, group] : Split(state, 0)) {
      if (!IsCheck(group.front())) Append(DecideOrRetreat(group), diagram_.items);
    }
    SortItems(diagram_.items);
    return std::move(diagram_);
  }

 private:
  static void Append(const Items& more, Items& items) {
    items.insert(items.end(), more.begin(), more.end());
  }

  // In the order in which the steps are written.
  void SortItems(Items& items) const {
    std::ranges::sort(items, {}, [&](const Diagram::Item& item) {
      return std::pair(item.is_step ? item.index : first_step_[item.index], item);
    });
  }

  Items DecideOrRetreat(State group) {
    std::vector<uint32_t> uses(variables_.size());
    for (const auto& [bundle, f] : group) {
      for (const uint32_t variable : formulas_.VariablesOf(f)) uses[variable] += bundle != kCheck;
    }
    const Checks checks = TakeChecks(group);
    if (!checks.empty()) {
      if (std::optional<Items> items = DecideWithChecks(group, checks, uses)) return *items;
    }
    std::vector<uint32_t> shared;
    for (uint32_t variable = 0; variable < uses.size(); ++variable) {
      if (uses[variable] > 1) shared.push_back(variable);
    }
    std::ranges::stable_sort(shared, std::greater<>(), [&](uint32_t v) { return uses[v]; });
    while (true) {
      if (std::optional<Items> items = Try(group, {}, limits_.choices)) return *items;
      diagram_.retreated = true;
      if (shared.empty()) return EachOptional(group);
      // A variable that is not linked is decided anew for each step that tests it.
      for (size_t kept = shared.size() / 2; shared.size() > kept; shared.pop_back())
        linked_[shared.back()] = false;
    }
  }

  static Checks TakeChecks(State& group) {
    Checks checks;
    for (; IsCheck(group.back()); group.pop_back()) checks.push_back(group.back().second);
    return checks;
  }

  std::optional<Items> DecideWithChecks(const State& group, const Checks& checks,
                                        const std::vector<uint32_t>& uses) {
    // The settings that only checks test are part of a run's cost, but not worth a retreat.
    if (std::optional<Items> items = Try(group, checks, limits_.choices)) return items;
    Checks bearing = Project(
        checks, [&](uint32_t variable) { return uses[variable] == 0; }, formulas_,
        diagram_.retreated);
    for (size_t widest = SIZE_MAX; widest > 0; widest = std::min<size_t>(widest / 2, 4)) {
      const size_t dropped = std::erase_if(
          bearing, [&](Id check) { return formulas_.VariablesOf(check).size() > widest; });
      if (dropped == 0 && widest != SIZE_MAX) continue;
      if (std::optional<Items> items = Try(group, bearing, limits_.choices)) return items;
      // It fitted, and so what failed is every run.
      if (formulas_.ok()) {
        diagram_.never_passes = true;
        return std::nullopt;
      }
      diagram_.retreated = true;
    }
    return std::nullopt;
  }

  // Nothing if it grows too large, or if no run passes the checks.
  std::optional<Items> Try(State state, const Checks& checks, size_t most_choices) {
    for (const Id check : checks) state.emplace_back(kCheck, check);
    const size_t before = diagram_.choices.size();
    most_choices_ = before + most_choices;
    const int64_t allowed =
        std::clamp<int64_t>(work_, 1000 * std::ssize(state),
                            std::max<int64_t>(limits_.group_work, 1000 * std::ssize(state)));
    formulas_.Allow(allowed);
    std::optional<Items> items = Expand(std::move(state), 0, 0);
    work_ -= allowed - formulas_.left();
    decided_.clear();
    made_.clear();
    if (items && formulas_.ok()) return items;
    diagram_.choices.resize(before);
    first_step_.resize(before);
    return std::nullopt;
  }

  Items EachOptional(const State& group) {
    Items items;
    for (const auto& [bundle, f] : group) {
      Items steps = StepsOf(bundle);
      if (const uint32_t loop = bundles_[bundle].loop; loop != 0)
        steps = {Add({Choice::Kind::kLoop, loop, {{.items = std::move(steps)}}})};
      items.push_back(Add({Choice::Kind::kOptional, 0, {{.items = std::move(steps)}}}));
    }
    return items;
  }

  Items StepsOf(uint32_t bundle) const {
    Items items;
    for (const uint32_t step : bundles_[bundle].steps) items.push_back({true, step});
    return items;
  }

  Diagram::Item Add(Choice choice) {
    std::vector<uint32_t> key = {static_cast<uint32_t>(choice.kind), choice.number};
    uint32_t first = UINT32_MAX;
    for (const Diagram::Arm& arm : choice.arms) {
      key.push_back(static_cast<uint32_t>(arm.cases.size()));
      key.insert(key.end(), arm.cases.begin(), arm.cases.end());
      key.push_back(static_cast<uint32_t>(arm.items.size()));
      for (const auto& [is_step, index] : arm.items) {
        key.push_back(index * 2 + is_step);
        first = std::min(first, is_step ? index : first_step_[index]);
      }
    }
    const auto [place, added] = made_.try_emplace(std::move(key), diagram_.choices.size());
    if (added) {
      diagram_.choices.push_back(std::move(choice));
      first_step_.push_back(first);
    }
    if (diagram_.choices.size() > most_choices_) formulas_.Allow(-1);
    return {false, place->second};
  }

  // The outermost loop that something in the group varies in, if that is inside `current`.
  uint32_t LoopOf(const State& group, uint32_t current) const {
    uint32_t loop = UINT32_MAX;
    for (const auto& [bundle, f] : group) {
      for (const uint32_t variable : formulas_.VariablesOf(f)) {
        if (linked_[variable] || group.size() == 1)
          loop = std::min(loop, variables_[variable].loop());
        if (loop <= current) return 0;
      }
    }
    if (loop == UINT32_MAX && !IsCheck(group[0])) loop = bundles_[group[0].first].loop;
    return loop != UINT32_MAX && loop > current ? loop : 0;
  }

  // Groups that share no variable, each with the loop that it must be put in first, or 0.
  std::vector<std::pair<uint32_t, State>> Split(const State& state, uint32_t current) {
    std::vector<uint32_t> leader(state.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto find = [&](uint32_t i) {
      while (leader[i] != i) i = leader[i] = leader[leader[i]];
      return i;
    };
    ++round_;
    for (uint32_t i = 0; i < state.size(); ++i) {
      formulas_.Spend(4 + formulas_.VariablesOf(state[i].second).size());
      // Steps in a row often have one condition.
      if (i > 0 && state[i].second == state[i - 1].second && find(i - 1) != i - 1) {
        leader[i] = find(i - 1);
        continue;
      }
      for (const uint32_t variable : formulas_.VariablesOf(state[i].second)) {
        if (!linked_[variable]) continue;
        auto& [round, user] = seen_[variable];
        if (std::exchange(round, round_) != round_) user = i;
        if (leader[user] == leader[i]) continue;
        const uint32_t mine = find(i);
        const uint32_t other = find(user);
        leader[std::max(mine, other)] = std::min(mine, other);
      }
    }
    std::vector<State> parts(state.size());
    std::vector<uint32_t> sizes(state.size());
    for (uint32_t i = 0; i < state.size(); ++i) ++sizes[find(i)];
    for (uint32_t i = 0; i < state.size(); ++i) {
      parts[i].reserve(sizes[i]);
      parts[find(i)].push_back(state[i]);
    }

    // What is ready to enter one loop goes round it together.
    std::vector<std::pair<uint32_t, State>> groups;
    std::map<uint32_t, State> loops;
    for (State& part : parts) {
      if (part.empty()) continue;
      if (const uint32_t loop = LoopOf(part, current); loop != 0) {
        loops[loop].insert(loops[loop].end(), part.begin(), part.end());
      } else {
        groups.emplace_back(0, std::move(part));
      }
    }
    for (auto& [loop, group] : loops) {
      std::ranges::sort(group);
      groups.emplace_back(loop, std::move(group));
    }
    return groups;
  }

  // Nothing if no run passes the checks.
  std::optional<Items> Expand(State state, uint32_t current, size_t depth) {
    if (depth > kDeepest) formulas_.Allow(-1);
    if (!formulas_.ok() || std::ranges::count(state, Entry(kCheck, Formulas::kFalse)) > 0)
      return std::nullopt;
    std::erase_if(state, [](const Entry& entry) {
      return entry.second == (IsCheck(entry) ? Formulas::kTrue : Formulas::kFalse);
    });
    std::sort(std::ranges::find_if(state, IsCheck), state.end());
    state.erase(std::ranges::unique(state).begin(), state.end());

    Items items;
    for (auto& [loop, group] : Split(state, current)) {
      if (loop == 0 && group[0].second == Formulas::kTrue) {
        Append(StepsOf(group[0].first), items);
        continue;
      }
      auto key = std::pair(current, std::move(group));
      auto found = decided_.find(key);
      if (found == decided_.end()) {
        std::optional<Items> made =
            loop != 0 ? Repeat(key.second, loop, depth) : Choose(key.second, current, depth);
        found = decided_.emplace(std::move(key), std::move(made)).first;
      }
      if (!found->second) return std::nullopt;
      Append(*found->second, items);
    }
    formulas_.Spend(items.size());
    SortItems(items);
    return items;
  }

  std::optional<Items> Repeat(const State& group, uint32_t loop, size_t depth) {
    std::optional<Items> body = Expand(group, loop, depth + 1);
    if (!body) return std::nullopt;
    return Items{Add({Choice::Kind::kLoop, loop, {{.items = *std::move(body)}}})};
  }

  // One that many conditions share, since deciding it may part them. Among those, the one that was
  // shared most at the start: ways that decide in one order meet more often.
  uint32_t Pick(const State& group, uint32_t current) {
    std::vector<uint32_t> ready;
    for (const auto& [bundle, f] : group) {
      for (const uint32_t variable : formulas_.VariablesOf(f)) {
        if (uses_[variable] == 0) ready.push_back(variable);
        uses_[variable] += bundle == kCheck ? 1 : 2;
      }
    }
    const std::vector<uint32_t> counted = ready;
    const auto is_open = [&](uint32_t variable) {
      return uses_[variable] > 0 && variables_[variable].loop() <= current &&
             (linked_[variable] || group.size() == 1);
    };
    std::erase_if(ready, [&](uint32_t variable) {
      if (first_uses_[variable] == 0) first_uses_[variable] = uses_[variable];
      return !is_open(variable) || std::ranges::any_of(variables_[variable].parents, is_open);
    });
    const uint32_t most = uses_[std::ranges::max(ready, {}, [&](uint32_t v) { return uses_[v]; })];
    const uint32_t picked = std::ranges::max(ready, {}, [&](uint32_t v) {
      return std::tuple(2 * uses_[v] >= most, first_uses_[v], -int64_t{v});
    });
    for (const uint32_t variable : counted) uses_[variable] = 0;
    return picked;
  }

  bool PassesAsShipped(const State& checks) {
    Id all = Formulas::kTrue;
    for (const auto& [bundle, f] : checks)
      all = formulas_.And(all, AsShipped(f, variables_, formulas_));
    // An item that must be added to a list costs nothing, but the user must be told of it.
    for (const uint32_t number : std::vector(formulas_.VariablesOf(all))) {
      if (const std::optional<uint32_t> which = UneditedCase(variables_, number))
        all = formulas_.Given(all, number, *which);
    }
    return all != Formulas::kFalse;
  }

  std::optional<Items> Choose(const State& group, uint32_t current, size_t depth) {
    if (IsCheck(group[0]) && PassesAsShipped(group)) return Items();
    const uint32_t number = Pick(group, current);
    const Variable& variable = variables_[number];
    Choice choice{.number = number};
    bool rules_out = false;
    // Cases that leave the same conditions, or the same steps, are one arm.
    absl::flat_hash_map<State, std::optional<size_t>> arm_of_state;
    absl::flat_hash_map<Items, size_t> arm_of_items;
    for (uint32_t which = 0; which < variable.cases.size(); ++which) {
      if (!formulas_.Spend(group.size())) return std::nullopt;
      State rest = group;
      for (size_t i = 0; i < rest.size(); ++i) {
        const bool repeats = i > 0 && group[i].second == group[i - 1].second;
        rest[i].second =
            repeats ? rest[i - 1].second : formulas_.Given(group[i].second, number, which);
      }
      const auto [place, added] = arm_of_state.try_emplace(rest);
      if (added) {
        if (std::optional<Items> items = Expand(std::move(rest), current, depth + 1)) {
          place->second = arm_of_items.try_emplace(*items, choice.arms.size()).first->second;
          if (place->second == choice.arms.size()) choice.arms.push_back({{}, *std::move(items)});
        }
      }
      if (place->second) choice.arms[*place->second].cases.push_back(which);
      rules_out |= !place->second;
    }
    if (choice.arms.empty()) return std::nullopt;
    const bool needs_nothing = !rules_out || choice.arms[0].cases[0] == variable.usual;
    if (choice.arms.size() == 1 && needs_nothing) return std::move(choice.arms[0].items);
    return Items{Add(std::move(choice))};
  }

  const Variables& variables_;
  Formulas& formulas_;
  const Limits& limits_;
  int64_t work_;
  std::vector<Bundle> bundles_;
  std::vector<bool> linked_;
  Diagram diagram_;
  std::vector<uint32_t> first_step_;  // By choice.

  // Of the try in hand.
  size_t most_choices_ = 0;
  absl::flat_hash_map<std::pair<uint32_t, State>, std::optional<Items>> decided_;
  absl::flat_hash_map<std::vector<uint32_t>, uint32_t> made_;

  // By variable: the last round of Split that met it, and the first entry in which it did.
  std::vector<std::pair<uint32_t, uint32_t>> seen_;
  uint32_t round_ = 0;
  // By variable, for Pick.
  std::vector<uint32_t> uses_;
  std::vector<uint32_t> first_uses_;
};

}  // namespace

Diagram BuildDiagram(std::span<const GuardedStep> steps, const Checks& checks,
                     const Variables& variables, Formulas& formulas, const Limits& limits) {
  return Builder(variables, formulas, limits).Run(steps, checks);
}

}  // namespace wfsearch::analysis
