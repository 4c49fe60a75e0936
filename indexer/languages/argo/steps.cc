#include "indexer/languages/argo/steps.h"

#include <absl/strings/numbers.h>

#include <algorithm>
#include <utility>

#include "indexer/languages/argo/tags.h"
#include "indexer/languages/argo/tasks.h"

namespace wfsearch::argo {
namespace {

using flow::Term;
using Type = flow::Domain::Type;

// A longer list stays a loop, in which any item may come in any round.
constexpr size_t kMostItems = 16;
constexpr size_t kMostLists = 4;

bool IsShort(const Value& list) {
  return list.is_list() && !list.items.empty() && list.items.size() <= kMostItems;
}

// A list, or a null value if only a run can tell.
Value WrittenItems(const Value& loop) {
  if (loop.is_list()) return loop;
  if (loop.is_string() && !HasTags(loop.text)) {
    Value list = ParseJson("", loop.text).value_or(Value());
    return list.is_list() ? list : Value();
  }
  int start = 0;
  int count = 0;
  if (!loop["format"].is_null() || !loop["end"].is_null() ||
      (!loop["start"].is_null() && !absl::SimpleAtoi(loop["start"].text, &start)) ||
      !absl::SimpleAtoi(loop["count"].text, &count) || std::cmp_greater(count, kMostItems))
    return {};
  Value list{.type = Value::Type::kList};
  for (int64_t i = 0; i < count; ++i)
    list.items.push_back({.type = Value::Type::kString, .text = std::to_string(start + i)});
  return list;
}

bool UsesItem(const Value& value) {
  return (HasTags(value.text) && value.text.find("item") != std::string::npos) ||
         std::ranges::any_of(value.items, UsesItem);
}

bool HasComputedName(const Value& step) {
  const Value& reference = step["templateRef"];
  return HasTags(step["template"].text) || HasTags(reference["name"].text) ||
         HasTags(reference["template"].text);
}

class StepsWriter {
 public:
  StepsWriter(const Context& context, Expressions& expressions)
      : context_(context),
        terms_(context.terms),
        expressions_(expressions),
        scope_(expressions.scope()),
        source_(*scope_.source()),
        tasks_(Survey()),
        states_(terms_, *source_.value, tasks_, scope_.depth(),
                [&](uint32_t line, const Status& status) {
                  if (status.code() == Code::kResourceExhausted) context.Refuse(line, status);
                  context.Warn(line, "what this task depends on is ignored: " + Message(status));
                }),
        calls_(context, expressions, static_cast<uint32_t>(tasks_.size())) {}

  void Run(flow::Unit& unit) {
    const Value& definition = *source_.value;
    if (tasks_.empty() && !source_.is_leaf())
      context_.Warn(definition.line, "a template has an empty list of steps or tasks");
    const std::vector<Term> needed =
        states_.Needed(expressions_.Text(definition["dag"]["target"].text));
    scope_.SetTasks(&states_);
    for (size_t i = 0; i < tasks_.size(); ++i) {
      const Value& step = *tasks_[i].value;
      const Term runs =
          terms_.And(terms_.And(scope_.IsInChart(step), needed[i]), states_.Reached(i));
      Append(Under(runs, step.line, AllRounds(i)), unit.body);
    }
    // Outputs may come from a cache, or from any attempt.
    if (definition["memoize"].is_null() && scope_.depth() == 0) AddOutputs(unit);
    scope_.SetTasks(nullptr);
  }

 private:
  std::vector<Task> Survey() {
    std::vector<Task> tasks;
    for (const Value* step : TasksOf(*source_.value)) {
      if (!step->is_map()) {
        context_.Warn(step->line, "a step is not a map");
        continue;
      }
      const Template* callee = context_.targets.Written(*step, *source_.owner);
      const bool is_daemon = callee != nullptr && (*callee->value)["daemon"].is_true();
      tasks.push_back({.value = step,
                       .callee = callee,
                       .is_one_call = LoopOf(*step).is_null() && !HasComputedName(*step) &&
                                      scope_.IsInChart(*step)->IsTrue(),
                       .is_daemon = is_daemon,
                       .may_be_daemon = is_daemon || callee == nullptr});
    }
    return tasks;
  }

  void AddOutputs(flow::Unit& unit) {
    for (const Value& output : (*source_.value)["outputs"]["parameters"].items) {
      const Value& from = output["valueFrom"];
      const std::string& expression = from["expression"].text;
      const Value& text = from.is_null() ? output["value"] : from["parameter"];
      const std::string name = "outputs.parameters." + output["name"].text;
      if (text.is_scalar()) {
        unit.outputs[name] = expressions_.Text(TextOf(text));
      } else if (!expression.empty() && expression.find("}}") == std::string::npos) {
        unit.outputs[name] = expressions_.Text(TagOf("=", expression + " "));
      }
    }
  }

  Term When(const Value& when) {
    if (when.is_map() || when.is_list()) {
      context_.Warn(when.line, "'when' is not a string; one that starts with a tag needs quotes");
      return scope_.Independent("when", Type::kBoolean);
    }
    const StatusOr<Term> holds = expressions_.When(when.text);
    if (!holds.ok()) context_.Refuse(when.line, holds.status());
    const Term usual = holds.value_or(terms_.Boolean(true));
    if (!scope_.IsFromChart(when)) return usual;
    return scope_.UnlessChartDiffers(when, usual, scope_.Independent(when.text, Type::kBoolean));
  }

  Statements OneRound(size_t number) {
    const Task& task = tasks_[number];
    const Value& step = *task.value;
    const Resource& owner = *source_.owner;
    Site site{&step, step["name"].text, step.line};
    if (task.is_one_call) site.number = number;
    Statements run = calls_.To(context_.targets.Of(step, owner, expressions_, step.line), site);
    const Term when = When(step["when"]);
    scope_.SetTasks(nullptr);
    Statements hooks = calls_.LifecycleHooks(step, owner);
    // A loop can end well, and call its exit handler, though every item is skipped.
    Append(calls_.ExitHandler(step, owner), LoopOf(step).is_null() ? run : hooks);
    scope_.SetTasks(&states_);
    run = Under(when, step["when"].is_null() ? step.line : step["when"].line, std::move(run));
    Append(std::move(hooks), run);
    return run;
  }

  // Whether the rounds of its loop may run different things.
  static bool ItemsMatter(const Task& task) {
    const Value& step = *task.value;
    const bool looks_inside = task.callee != nullptr && task.callee->runs_others();
    return UsesItem(step["when"]) || HasComputedName(step) ||
           (looks_inside && UsesItem(step["arguments"]));
  }

  Statements EachItem(size_t number, const Value& list) {
    Statements body;
    for (const Value& item : list.items) {
      scope_.SetItem(&list, &item);
      Append(OneRound(number), body);
    }
    return body;
  }

  // A computed list may be one that the resource spells out, such as a parameter's default.
  Statements SpelledOr(Statements rounds, size_t number, const Value& loop) {
    const Spellings::Texts texts = context_.targets.Spelled(loop.text, *source_.owner, loop.line);
    if (texts.size() > kMostLists) return rounds;
    scope_.SetItem(nullptr, nullptr);
    const Term given = expressions_.Text(loop.text);
    Term is_other = terms_.Boolean(true);
    Statements body;
    for (const std::string& text : texts) {
      const Value list = ParseJson("", text).value_or(Value());
      if (!IsShort(list) || HasTags(text)) continue;
      const Term is_this = terms_.Equal(given, terms_.Text(text));
      Append(Under(is_this, loop.line, EachItem(number, list)), body);
      is_other = terms_.And(is_other, terms_.Not(is_this));
    }
    Append(Under(is_other, loop.line, std::move(rounds)), body);
    return body;
  }

  Statements AllRounds(size_t number) {
    const Task& task = tasks_[number];
    const Value& loop = LoopOf(*task.value);
    const Value list = WrittenItems(loop);
    Statements body;
    if (IsShort(list) && ItemsMatter(task)) {
      body = EachItem(number, list);
    } else {
      scope_.SetItem(&list, nullptr);
      body = loop.is_null() ? OneRound(number) : Repeated(loop.line, OneRound(number));
      if (HasTags(loop.text) && ItemsMatter(task)) body = SpelledOr(std::move(body), number, loop);
    }
    scope_.SetItem(nullptr, nullptr);

    const bool may_be_empty = !loop.is_null() && list.items.empty();
    const bool recurses = HasComputedName(*task.value)
                              ? NamesCaller(body)
                              : !IsConditional(*task.value) &&
                                    context_.recursions.AreInOneCycle(&source_, task.callee);
    if (!recurses || (!may_be_empty && !states_.FollowsAnother(number))) return body;
    const Term goes_on = scope_.Independent(
        may_be_empty ? "there are items" : "the earlier steps succeed", Type::kBoolean);
    return Under(goes_on, task.value->line, std::move(body));
  }

  bool NamesCaller(const Statements& body) const {
    bool found = false;
    flow::ForEachStatement(body, [&](const flow::Statement& statement) {
      found |= statement.call.unit == source_.id;
    });
    return found;
  }

  const Context& context_;
  flow::Terms& terms_;
  Expressions& expressions_;
  Scope& scope_;
  const Template& source_;
  std::vector<Task> tasks_;
  Tasks states_;
  Calls calls_;
};

}  // namespace

void AddSteps(const Context& context, Expressions& expressions, flow::Unit& unit) {
  StepsWriter(context, expressions).Run(unit);
}

}  // namespace wfsearch::argo
