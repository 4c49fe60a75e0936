#include "indexer/import/branches.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "indexer/import/conditions.h"

namespace wfsearch::flow {
namespace {

using Id = Residuals::Id;
using Kind = Residuals::Kind;

constexpr double kDefaultChance = 0.9;
constexpr double kDepartureWeight = 0.5;
constexpr double kLoopChance = 0.5;
constexpr double kLoopWeight = 0.5;

// How the guards of a body use each subject.
class Census {
 public:
  explicit Census(std::span<const Node> body) { Count(body); }

  size_t guards() const { return guards_; }

  // Keys of the subjects that several guards share. Those that can make two guards contradict each
  // other come first, `contested` of them; the rest only affect scores.
  std::vector<std::string> Shared(size_t& contested) const {
    std::vector<std::string> keys;
    for (const auto& [key, use] : uses_) {
      if (use.guards > 1) keys.push_back(key);
    }
    std::ranges::sort(keys, std::greater<>(), [&](const std::string& key) {
      const Use& use = uses_.at(key);
      return std::tuple(use.tests.size() > 1, use.guards, use.last_guard, key);
    });
    contested = std::ranges::count_if(
        keys, [&](const std::string& key) { return uses_.at(key).tests.size() > 1; });
    return keys;
  }

 private:
  struct Use {
    size_t guards = 0;
    size_t last_guard = 0;
    std::set<std::tuple<Guard::Kind, std::string, bool>> tests;
  };

  void Count(std::span<const Node> nodes) {
    for (const Node& node : nodes) {
      if (node.kind == Node::Kind::kGuarded) {
        ++guards_;
        Count(node.guard, true);
      }
      Count(node.children);
    }
  }

  void Count(const Guard& guard, bool positive) {
    for (const Guard& operand : guard.operands())
      Count(operand, positive != (guard.kind() == Guard::Kind::kNot));
    if (guard.kind() < Guard::Kind::kTruthy || guard.kind() > Guard::Kind::kEquals) return;
    Use& use = uses_[guard.subject().key];
    if (std::exchange(use.last_guard, guards_) != guards_) ++use.guards;
    use.tests.emplace(guard.kind(), guard.constant().value, positive);
  }

  std::map<std::string, Use> uses_;
  size_t guards_ = 0;
};

// One try at a decision diagram.
class Diagram {
 public:
  // Only the `linked` subjects are shared between guards. With none given at all, each guard is a
  // single unknown, and the size is linear.
  Diagram(const std::set<std::string>* linked, size_t guards, std::string_view language)
      : linked_(linked),
        language_(language),
        most_choices_(linked != nullptr ? 1500 + 8 * guards : SIZE_MAX),
        budget_(linked != nullptr ? 5'000'000 + 500 * static_cast<int64_t>(guards) : INT64_MAX) {}

  // Nothing if it grows too large.
  std::optional<Branches> Build(std::span<const Node> body) {
    branches_.items = Expand(Convert(body), 0);
    return Fits() ? std::optional(std::move(branches_)) : std::nullopt;
  }

 private:
  bool Fits() const {
    return budget_.ok() && !too_deep_ && branches_.choices.size() <= most_choices_;
  }

  Id Convert(std::span<const Node> nodes) {
    std::vector<Id> parts;
    for (const Node& node : nodes) parts.push_back(Convert(node));
    return pool_.Make(Kind::kGroup, 0, std::move(parts));
  }

  Id Convert(const Node& node) {
    switch (node.kind) {
      case Node::Kind::kStep:
        steps_.push_back(&node.step);
        return pool_.Make(Kind::kStep, static_cast<uint32_t>(steps_.size() - 1), {});
      case Node::Kind::kGuarded: {
        ++guard_number_;
        const bool whole = linked_ == nullptr && node.guard.kind() > Guard::Kind::kFalse;
        const Id formula = Convert(
            whole ? Guard::Truthy({.text = fmt::format("the condition on line {}", node.line),
                                   .depth = UINT32_MAX})
                  : node.guard);
        return pool_.Make(Kind::kGuarded, node.line, {formula, Convert(node.children)});
      }
      case Node::Kind::kLoop: {
        loops_.push_back(static_cast<uint32_t>(loop_lines_.size()));
        loop_lines_.push_back(node.line);
        const Id loop = pool_.Make(Kind::kLoop, loops_.back(), {Convert(node.children)});
        loops_.pop_back();
        return loop;
      }
      default:
        return Convert(node.children);
    }
  }

  Id Convert(const Guard& guard) {
    // The two enumerations start alike.
    const auto kind = static_cast<Kind>(guard.kind());
    if (kind <= Kind::kFalse) return kind == Kind::kTrue ? Residuals::kTrue : Residuals::kFalse;
    std::vector<Id> operands;
    for (const Guard& operand : guard.operands()) operands.push_back(Convert(operand));
    if (!operands.empty()) return pool_.Make(kind, 0, std::move(operands));

    const Subject& subject = guard.subject();
    const uint32_t loop = loops_[std::min<size_t>(subject.depth, loops_.size() - 1)];
    const bool shared = linked_ != nullptr && linked_->contains(subject.key);
    const auto [place, added] =
        subjects_.try_emplace({subject.key, loop, shared ? 0 : guard_number_});
    if (added) {
      place->second = pool_.NewSubject(loop);
      domains_.emplace_back(subject);
    }
    return pool_.Make(
        kind, place->second, {},
        kind == Kind::kEquals ? domains_[place->second].NumberOf(guard.constant()) : 0);
  }

  std::vector<Id> ItemsOf(Id id) const {
    return pool_[id].kind == Kind::kGroup ? pool_[id].parts : std::vector{id};
  }

  // Items that share no subject are decided apart, which is what keeps forty flags from blowing up.
  std::vector<Branches::Item> Expand(Id id, size_t depth) {
    constexpr size_t kDeepest = 400;
    too_deep_ |= depth > kDeepest && linked_ != nullptr;
    if (!Fits()) return {};
    const std::vector<Id> items = ItemsOf(id);
    std::vector<size_t> leader(items.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto find = [&](size_t i) {
      while (leader[i] != i) i = leader[i] = leader[leader[i]];
      return i;
    };
    std::map<uint32_t, size_t> first_user;
    for (size_t i = 0; i < items.size(); ++i) {
      budget_.Spend(1 + 5 * pool_[items[i]].subjects.size());
      for (const uint32_t subject : pool_[items[i]].subjects) {
        const size_t mine = find(i);
        const size_t other = find(first_user.try_emplace(subject, i).first->second);
        leader[std::max(mine, other)] = std::min(mine, other);
      }
    }
    std::map<size_t, std::vector<Id>> groups;
    for (size_t i = 0; i < items.size(); ++i) groups[find(i)].push_back(items[i]);
    std::vector<Branches::Item> result;
    for (auto& [first, group] : groups) {
      const Id whole = pool_.Make(Kind::kGroup, 0, std::move(group));
      if (!decided_.contains(whole)) decided_.emplace(whole, Decide(whole, depth + 1));
      result.insert(result.end(), decided_[whole].begin(), decided_[whole].end());
    }
    return result;
  }

  std::vector<Branches::Item> Decide(Id id, size_t depth) {
    const Residuals::Part& part = pool_[id];
    if (part.kind == Kind::kStep) return {{steps_[part.number]}};
    if (!part.subjects.empty()) return Choose(id, PickSubject(id), depth);
    Branches::Arm last{Expand(part.parts[0], depth), 1 - kLoopChance};
    const Branches::Item loop{.choice = static_cast<uint32_t>(branches_.choices.size())};
    Branches::Arm again{last.items, kLoopChance, kLoopWeight};
    again.items.push_back(loop);
    branches_.choices.push_back(
        {true, loop_lines_[part.number], {std::move(last), std::move(again)}});
    return {loop};
  }

  // The one that most items share, since deciding it may part them. Outer guards are numbered
  // first.
  uint32_t PickSubject(Id id) const {
    std::map<uint32_t, int> users;
    for (const Id item : ItemsOf(id)) {
      for (const uint32_t subject : pool_[item].subjects) ++users[subject];
    }
    return std::ranges::max_element(users, {}, [](const auto& entry) { return entry.second; })
        ->first;
  }

  void FindTests(Id id, uint32_t subject, uint32_t line, Tests& tests, uint32_t& first_line) {
    const Residuals::Part& part = pool_[id];
    if (!budget_.Spend(1) || !std::ranges::binary_search(part.subjects, subject)) return;
    tests.truthy |= part.kind == Kind::kTruthy;
    tests.defined |= part.kind == Kind::kDefined;
    if (part.kind == Kind::kEquals) tests.constants.push_back(part.constant);
    if (part.parts.empty() && first_line == 0) first_line = line;
    for (const Id inner : part.parts)
      FindTests(inner, subject, part.kind == Kind::kGuarded ? part.number : line, tests,
                first_line);
  }

  std::vector<Branches::Item> Choose(Id id, uint32_t subject, size_t depth) {
    Tests tests;
    Branches::Choice choice;
    FindTests(id, subject, 0, tests, choice.line);
    std::ranges::sort(tests.constants);
    tests.constants.erase(std::ranges::unique(tests.constants).begin(), tests.constants.end());

    // Cases that leave the same steps are one arm.
    const Domain& domain = domains_[subject];
    std::vector<std::pair<Id, std::vector<Case>>> arms;
    for (const Case& value : domain.Cases(tests)) {
      if (!budget_.Spend(tests.constants.size())) return {};
      const Id rest = pool_.Given(id, subject, value);
      const auto same = std::ranges::find(arms, rest, [](const auto& arm) { return arm.first; });
      (same != arms.end() ? *same : arms.emplace_back(rest, std::vector<Case>()))
          .second.push_back(value);
    }
    if (arms.size() == 1) return Expand(arms.front().first, depth);

    const std::optional<Case> usual = domain.DefaultCase(tests);
    const auto count = static_cast<double>(arms.size());
    for (const auto& [rest, cases] : arms) {
      Branches::Arm arm{Expand(rest, depth), 1 / count, 1,
                        domain.Describe(tests, cases, language_)};
      if (usual) {
        const bool is_usual = std::ranges::find(cases, *usual) != cases.end();
        arm.probability = is_usual ? kDefaultChance : (1 - kDefaultChance) / (count - 1);
        arm.weight = is_usual ? 1 : kDepartureWeight;
      }
      choice.arms.push_back(std::move(arm));
    }
    branches_.choices.push_back(std::move(choice));
    return {{.choice = static_cast<uint32_t>(branches_.choices.size() - 1)}};
  }

  const std::set<std::string>* linked_;
  std::string_view language_;
  size_t most_choices_;
  Budget budget_;
  bool too_deep_ = false;

  Residuals pool_{budget_};
  std::vector<const Step*> steps_;
  std::vector<Domain> domains_;
  std::map<std::tuple<std::string, uint32_t, uint32_t>, uint32_t>
      subjects_;  // By key, loop and guard.
  uint32_t guard_number_ = 0;
  std::vector<uint32_t> loops_ = {0};  // Those around the node in hand; 0 is the run itself.
  std::vector<uint32_t> loop_lines_ = {0};

  std::map<Id, std::vector<Branches::Item>> decided_;
  Branches branches_;
};

}  // namespace

Branches AnalyzeBranches(std::span<const Node> body, std::string_view language) {
  const Census census(body);
  size_t contested = 0;
  const std::vector<std::string> shared = census.Shared(contested);
  // Giving a guard its own copy of a subject only adds runs, so each retreat stays sound.
  for (size_t kept = shared.size();;
       kept = kept > contested ? contested + (kept - contested) / 2 : kept / 2) {
    const std::set<std::string> linked(shared.begin(),
                                       shared.begin() + static_cast<ptrdiff_t>(kept));
    if (std::optional<Branches> branches =
            Diagram(&linked, census.guards(), language).Build(body)) {
      branches->simplified = kept < shared.size();
      return *std::move(branches);
    }
    if (kept == 0) break;
  }
  Branches branches = Diagram(nullptr, census.guards(), language).Build(body).value_or(Branches());
  branches.simplified = true;
  return branches;
}

}  // namespace wfsearch::flow
