#include "indexer/import/argo/depends.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "indexer/import/argo/parser.h"
#include "indexer/import/argo/resources.h"

namespace wfsearch::argo {
namespace {

using flow::Guard;
using Kind = Expression::Kind;
using Report = std::function<void(uint32_t, const Status&)>;

constexpr std::array<std::string_view, 9> kResults = {"",         "Succeeded",    "Failed",
                                                      "Errored",  "Skipped",      "Omitted",
                                                      "Daemoned", "AnySucceeded", "AllFailed"};

// "A.Failed" gives "A" and "Failed". A bare name has an empty result.
std::pair<std::string_view, std::string_view> SplitResult(std::string_view operand) {
  const size_t dot = operand.find('.');
  if (dot == std::string_view::npos) return {operand, ""};
  return {operand.substr(0, dot), operand.substr(dot + 1)};
}

// `dependencies: [A, B]` means `depends: A && B`.
StatusOr<Expression> DependsOf(const Value& task) {
  if (!task["depends"].text.empty()) return Parse(task["depends"].text, Dialect::kDepends);
  Expression all{.kind = Kind::kOperation, .text = "&&"};
  for (const Value& name : task["dependencies"].items)
    all.operands.push_back({.kind = Kind::kVariable, .text = name.text});
  return all;
}

class Dag {
 public:
  Dag(std::span<const Task> tasks, Conditions& conditions)
      : tasks_(tasks), conditions_(conditions), states_(tasks.size()) {
    for (size_t i = 0; i < tasks.size(); ++i) {
      const std::string& name = (*tasks[i].value)["name"].text;
      numbers_.try_emplace(name, i);
      states_[i].status = conditions.PerAttempt(fmt::format("tasks.{}.status", name));
      // Until its `depends` is worked out, nothing is known.
      states_[i].reached = Guard::Truthy(conditions.PerAttempt(name + " is reached"));
    }
  }

  std::vector<Guard> Run(const Report& report) {
    for (size_t i = 0; i < tasks_.size(); ++i) {
      if (const Status status = Link(i); !status.ok()) report(tasks_[i].value->line, status);
    }
    EvaluateInOrder();
    std::vector<Guard> reached;
    reached.reserve(tasks_.size());
    for (size_t i = 0; i < tasks_.size(); ++i) {
      if (states_[i].waits_for > 0)
        report(tasks_[i].value->line, Invalid("it leads to a cycle of tasks"));
      reached.push_back(states_[i].reached);
    }
    return reached;
  }

 private:
  struct State {
    std::optional<Expression> depends;
    std::vector<size_t> followers;
    size_t waits_for = 0;
    bool failure_matters = false;
    flow::Subject status;
    Guard reached;
  };

  Status Link(size_t number) {
    ASSIGN_OR_RETURN(Expression depends, DependsOf(*tasks_[number].value));
    std::vector<size_t> needed;
    RETURN_IF_ERROR(Survey(depends, needed));
    for (const size_t other : needed) states_[other].followers.push_back(number);
    states_[number].waits_for = needed.size();
    states_[number].depends = std::move(depends);
    return OkStatus();
  }

  Status Survey(const Expression& depends, std::vector<size_t>& needed) {
    if (depends.Is("&&") || depends.Is("||") || depends.Is("!")) {
      any_failure_matters_ |= depends.Is("!");
      for (const Expression& operand : depends.operands) RETURN_IF_ERROR(Survey(operand, needed));
      return OkStatus();
    }
    if (depends.kind != Kind::kVariable) return Invalid("unexpected '{}'", Brief(depends.source));
    const auto [name, result] = SplitResult(depends.text);
    const auto found = numbers_.find(name);
    if (found == numbers_.end()) return Invalid("there is no task '{}'", Brief(name));
    if (std::ranges::find(kResults, result) == kResults.end())
      return Invalid("'{}' is not a result of a task", Brief(result));
    needed.push_back(found->second);
    any_failure_matters_ |= result == "Omitted";
    states_[found->second].failure_matters |= result == "Failed" || result == "Errored";
    return OkStatus();
  }

  void EvaluateInOrder() {
    std::vector<size_t> ready;
    for (size_t i = 0; i < states_.size(); ++i) {
      if (states_[i].waits_for == 0) ready.push_back(i);
    }
    while (!ready.empty()) {
      State& state = states_[ready.back()];
      ready.pop_back();
      if (state.depends) state.reached = Evaluate(*state.depends);
      for (const size_t follower : state.followers) {
        if (--states_[follower].waits_for == 0) ready.push_back(follower);
      }
    }
  }

  Guard Evaluate(const Expression& depends) {
    if (depends.kind == Kind::kVariable) {
      const auto [name, result] = SplitResult(depends.text);
      const size_t number = numbers_.at(name);
      if (result == "Omitted") return Guard::Not(states_[number].reached);
      return Guard::And(states_[number].reached,
                        result.empty() ? Passed(number) : Ended(number, result));
    }
    if (depends.Is("!")) return Guard::Not(Evaluate(depends.operands.front()));
    const bool all = depends.Is("&&");
    Guard guard = Guard::Always(all);
    for (const Expression& operand : depends.operands)
      guard = all ? Guard::And(guard, Evaluate(operand)) : Guard::Or(guard, Evaluate(operand));
    return guard;
  }

  // If no task waits for this one to fail, its failure can only stop others, so it is taken to
  // succeed. That keeps an ordinary DAG free of choices.
  bool MayFail(size_t number) const {
    return any_failure_matters_ || states_[number].failure_matters;
  }

  // What a bare name stands for, given that the task is reached.
  Guard Passed(size_t number) {
    if (!MayFail(number)) return {};
    const Task& task = tasks_[number];
    const Value& continue_on = (*task.value)["continueOn"];
    Guard passed = Guard::Or(Ended(number, "Succeeded"), Ended(number, "Skipped"));
    if (task.may_be_daemon) passed = Guard::Or(passed, Ended(number, "Daemoned"));
    if (continue_on["failed"].is_true()) passed = Guard::Or(passed, Ended(number, "Failed"));
    if (continue_on["error"].is_true()) passed = Guard::Or(passed, Ended(number, "Errored"));
    return passed;
  }

  // Whether the task has `result`, given that it is reached.
  Guard Ended(size_t number, std::string_view result) {
    const Task& task = tasks_[number];
    // These are no final status, so they can hold along with one.
    if (result == "Daemoned" || result == "AnySucceeded" || result == "AllFailed") {
      return Guard::Truthy(
          conditions_.PerAttempt(fmt::format("{}.{}", (*task.value)["name"].text, result)));
    }
    Guard status =
        Guard::Equals(states_[number].status, flow::Constant::String(std::string(result)));
    // The status of a loop does not follow from the `when` of its items.
    if (task.loops) return result == "Succeeded" && !MayFail(number) ? Guard() : status;
    if (result == "Skipped") return Guard::Not(task.when);
    if (result == "Errored") return status;  // Its `when` may be what went wrong.
    return MayFail(number) ? Guard::And(task.when, status) : task.when;
  }

  std::span<const Task> tasks_;
  Conditions& conditions_;
  std::vector<State> states_;
  std::map<std::string_view, size_t> numbers_;
  bool any_failure_matters_ = false;
};

}  // namespace

std::vector<Guard> ReachTasks(std::span<const Task> tasks, Conditions& conditions,
                              const Report& report) {
  return Dag(tasks, conditions).Run(report);
}

}  // namespace wfsearch::argo
