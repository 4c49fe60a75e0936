#include "indexer/languages/argo/tasks.h"

#include <algorithm>
#include <array>
#include <utility>

#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using flow::Domain;
using flow::Operator;
using flow::Term;
using Kind = Expression::Kind;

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

bool MentionsStatus(const Value& value) {
  return (value.text.find("tasks") != std::string::npos &&
          value.text.find("status") != std::string::npos) ||
         std::ranges::any_of(value.items, MentionsStatus);
}

}  // namespace

const Value& LoopOf(const Value& task) {
  const Value& items = task["withItems"];
  if (!items.items.empty() || items.is_string()) return items;
  return task["withParam"].is_null() ? task["withSequence"] : task["withParam"];
}

Tasks::Tasks(flow::Terms& terms, const Value& definition, std::vector<Task> tasks, uint32_t depth,
             const Report& report)
    : terms_(terms),
      tasks_(std::move(tasks)),
      depth_(depth),
      is_dag_(definition["steps"].is_null()),
      states_(tasks_.size()) {
  for (size_t i = 0; i < tasks_.size(); ++i) {
    const Value& task = *tasks_[i].value;
    numbers_.try_emplace(task["name"].text, i);
    any_failure_matters_ |=
        is_dag_ && (MentionsStatus(task["when"]) || MentionsStatus(task["arguments"]));
  }
  any_failure_matters_ |= is_dag_ && MentionsStatus(definition["outputs"]);
  OrderSteps(definition["steps"]);
  for (size_t i = 0; i < tasks_.size(); ++i) {
    const Status status = Link(i);
    if (!status.ok()) report(tasks_[i].value->line, status);
    all_understood_ &= status.ok();
  }
  for (size_t i = 0; i < tasks_.size(); ++i) AddOutcome(i);
  TranslateInOrder();
  for (size_t i = 0; i < tasks_.size(); ++i) {
    if (states_[i].waits_for > 0)
      report(tasks_[i].value->line, Invalid("it leads to a cycle of tasks"));
  }
}

void Tasks::OrderSteps(const Value& steps) {
  size_t next = 0;
  bool may_stop = false;
  for (const Value& group : steps.items) {
    const bool follows_another = may_stop;
    for (const Value& step : group.is_list() ? std::span(group.items) : std::span(&group, 1)) {
      if (!step.is_map()) continue;
      may_stop |= !GoesOn(next, "Failed") || !GoesOn(next, "Error");
      states_[next++].follows_another = follows_another;
    }
  }
}

Status Tasks::Link(size_t number) {
  ASSIGN_OR_RETURN(Expression depends, DependsOf(*tasks_[number].value));
  std::vector<size_t> needed;
  RETURN_IF_ERROR(Survey(depends, needed));
  for (const size_t other : needed) states_[other].followers.push_back(number);
  states_[number].waits_for = needed.size();
  states_[number].follows_another |= !needed.empty();
  states_[number].depends = std::move(depends);
  return OkStatus();
}

Status Tasks::Survey(const Expression& depends, std::vector<size_t>& needed) {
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

// If no task waits for this one to fail, its failure can only stop others, so it is taken to
// succeed. That keeps an ordinary DAG free of choices.
bool Tasks::MayFail(size_t number) const {
  return any_failure_matters_ || !all_understood_ || states_[number].failure_matters;
}

bool Tasks::GoesOn(size_t number, std::string_view status) const {
  const Value& flag =
      (*tasks_[number].value)["continueOn"][status == "Failed" ? "failed" : "error"];
  return !flag.is_null() && flag.text != "false";
}

Term Tasks::Flag(std::string_view shown) const {
  return terms_.Unknown(shown, depth_, {Domain::Type::kBoolean, false});
}

void Tasks::AddOutcome(size_t number) {
  const std::string name = Brief((*tasks_[number].value)["name"].text);
  const auto one_of = [&](std::string_view field, std::vector<Term> choices) {
    if (choices.size() == 1) return choices[0];
    return terms_.Unknown(fmt::format("{}.{}.{}", is_dag_ ? "tasks" : "steps", name, field), depth_,
                          {Domain::Type::kText, false, std::move(choices)});
  };
  std::vector<Term> statuses = {terms_.Text("Succeeded")};
  for (const std::string_view status : {"Failed", "Error"}) {
    if (MayFail(number) || GoesOn(number, status)) statuses.push_back(terms_.Text(status));
  }
  // The status of a loop does not follow from the `when` of its items.
  if (!tasks_[number].is_one_call) statuses.push_back(terms_.Text("Skipped"));
  State& state = states_[number];
  state.outcome = one_of("status", std::move(statuses));
  state.items = one_of(
      "items", {terms_.Text("AnySucceeded"), terms_.Text("AllFailed"), terms_.Text("neither")});
  // Until its `depends` is worked out, nothing is known.
  state.reached = Flag(name + " is reached");
}

void Tasks::TranslateInOrder() {
  for (size_t i = 0; i < states_.size(); ++i) {
    if (states_[i].waits_for == 0) order_.push_back(i);
  }
  for (size_t next = 0; next < order_.size();
       ++next) {  // NOLINT(modernize-loop-convert): it grows.
    State& state = states_[order_[next]];
    if (state.depends) state.reached = Translate(*state.depends);
    for (const size_t follower : state.followers) {
      if (--states_[follower].waits_for == 0) order_.push_back(follower);
    }
  }
}

Term Tasks::Translate(const Expression& depends) const {
  if (depends.kind == Kind::kVariable) {
    const auto [name, result] = SplitResult(depends.text);
    const size_t number = numbers_.at(name);
    if (result == "Omitted") return terms_.Not(Reached(number));
    return terms_.And(Reached(number), result.empty() ? Passed(number) : Ended(number, result));
  }
  if (depends.Is("!")) return terms_.Not(Translate(depends.operands.front()));
  const bool all = depends.Is("&&");
  Term holds = terms_.Boolean(all);
  for (const Expression& operand : depends.operands) {
    const Term part = Translate(operand);
    holds = all ? terms_.And(holds, part) : terms_.Or(holds, part);
  }
  return holds;
}

// This and the next two take it as given that the task is reached.
Term Tasks::StatusOf(size_t number) const {
  if (!tasks_[number].is_one_call) return states_[number].outcome;
  const Term runs = terms_.Present(terms_.Output(static_cast<uint32_t>(number), ""));
  return terms_.Select(runs, states_[number].outcome, terms_.Text("Skipped"));
}

Term Tasks::Ended(size_t number, std::string_view result) const {
  // These are no final status, so they can hold along with one.
  if (result == "Daemoned") return Flag(Brief((*tasks_[number].value)["name"].text) + ".Daemoned");
  if (result == "AnySucceeded" || result == "AllFailed")
    return terms_.Equal(states_[number].items, terms_.Text(result));
  return terms_.Equal(StatusOf(number), terms_.Text(result == "Errored" ? "Error" : result));
}

// What a bare name stands for.
Term Tasks::Passed(size_t number) const {
  Term passed = terms_.Boolean(true);
  if (!MayFail(number)) return passed;
  for (const std::string_view status : {"Failed", "Error"}) {
    if (!GoesOn(number, status)) passed = terms_.And(passed, terms_.Not(Ended(number, status)));
  }
  return tasks_[number].may_be_daemon ? terms_.Or(passed, Ended(number, "Daemoned")) : passed;
}

std::vector<Term> Tasks::Needed(Term target) const {
  const Term all = terms_.Equal(target, terms_.Text(""));
  std::vector<Term> needed(tasks_.size(), terms_.Boolean(true));
  if (all->IsTrue() || !all_understood_ || order_.size() < tasks_.size()) return needed;
  const Term names = terms_.Pure(Operator::kSplit, {target, terms_.Text(" ")});
  for (size_t left = order_.size(); left > 0; --left) {
    const size_t number = order_[left - 1];
    const Term name = terms_.Text((*tasks_[number].value)["name"].text);
    Term wanted = terms_.Or(all, terms_.Pure(Operator::kContains, {names, name}));
    for (const size_t follower : states_[number].followers)
      wanted = terms_.Or(wanted, needed[follower]);
    needed[number] = wanted;
  }
  return needed;
}

Term Tasks::Variable(std::string_view path, Term unknown) const {
  const auto [name, field] = SplitResult(SplitResult(path).second);
  const auto found = numbers_.find(name);
  if (found == numbers_.end()) return nullptr;
  const size_t number = found->second;
  if (field == "status") {
    // A daemon's status changes while others run.
    if (tasks_[number].is_daemon) return terms_.Unknown(Brief(path), flow::Terms::kInnermost);
    if (tasks_[number].may_be_daemon && states_[number].outcome->constant) return nullptr;
    return terms_.Select(Reached(number), StatusOf(number), terms_.Text("Omitted"));
  }
  // A step that fails may not give what its template declares.
  if (!field.starts_with("outputs.parameters.") || !tasks_[number].is_one_call ||
      !states_[number].outcome->constant)
    return nullptr;
  const Term output = terms_.Output(static_cast<uint32_t>(number), field);
  return terms_.Select(terms_.Present(output), output, unknown);
}

}  // namespace wfsearch::argo
