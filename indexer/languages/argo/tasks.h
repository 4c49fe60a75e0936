// The steps of a template or the tasks of its DAG: when each is reached, and how it ends.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/steps/term.h"
#include "indexer/languages/argo/parser.h"
#include "indexer/languages/argo/resources.h"

namespace wfsearch::argo {

// The field that makes a step a loop, or a null value.
const Value& LoopOf(const Value& task);

struct Task {
  const Value* value = nullptr;
  const Template* callee = nullptr;  // If its name is written out, and it is found.
  bool is_one_call = false;          // Which then has the task's index as its number.
  bool is_daemon = false;
  bool may_be_daemon = false;
};

class Tasks {
 public:
  // Is told of each `depends` that is ignored, and why.
  using Report = std::function<void(uint32_t, const Status&)>;

  // `tasks` are those of `definition`, and lie in `depth` loops.
  Tasks(flow::Terms& terms, const Value& definition, std::vector<Task> tasks, uint32_t depth,
        const Report& report);

  // It is not omitted. Its own `when` is no part of that.
  flow::Term Reached(size_t number) const { return states_[number].reached; }
  // For each task, whether `target`, the text of `dag.target`, needs it.
  std::vector<flow::Term> Needed(flow::Term target) const;
  // Whether the failure of an earlier step would keep it from running.
  bool FollowsAnother(size_t number) const { return states_[number].follows_another; }
  // The text of a variable such as steps.a.status, or null if nothing is known of it. `unknown`
  // stands for what a step that did not run leaves.
  flow::Term Variable(std::string_view path, flow::Term unknown) const;

 private:
  struct State {
    std::optional<Expression> depends;
    std::vector<size_t> followers;
    size_t waits_for = 0;
    bool follows_another = false;
    bool failure_matters = false;
    flow::Term reached = nullptr;
    flow::Term outcome = nullptr;  // Its status, if it runs.
    flow::Term items = nullptr;    // What became of the items of its loop.
  };

  void OrderSteps(const Value& steps);
  Status Link(size_t number);
  Status Survey(const Expression& depends, std::vector<size_t>& needed);
  void AddOutcome(size_t number);
  void TranslateInOrder();
  flow::Term Translate(const Expression& depends) const;
  bool MayFail(size_t number) const;
  bool GoesOn(size_t number, std::string_view status) const;
  flow::Term StatusOf(size_t number) const;
  flow::Term Ended(size_t number, std::string_view result) const;
  flow::Term Passed(size_t number) const;
  flow::Term Flag(std::string_view shown) const;

  flow::Terms& terms_;
  std::vector<Task> tasks_;
  uint32_t depth_;
  bool is_dag_;
  std::vector<State> states_;
  std::map<std::string_view, size_t> numbers_;
  std::vector<size_t> order_;  // Each after those that it depends on.
  bool all_understood_ = true;
  bool any_failure_matters_ = false;
};

}  // namespace wfsearch::argo
