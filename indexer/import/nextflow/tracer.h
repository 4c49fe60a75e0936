// Follows a workflow's statements with symbolic values, to find its steps and their guards.
// Statements are in trace_statements.cc, expressions in trace_expressions.cc.

#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "indexer/import/flow.h"
#include "indexer/import/nextflow/project.h"
#include "indexer/import/nextflow/values.h"

namespace wfsearch::nextflow {

// Good for one call of Trace().
class Tracer {
 public:
  // `work` counts for the whole file, since helper functions can multiply it.
  Tracer(Project& project, const Module& module, size_t& work)
      : project_(project), home_(module), work_(work), frame_{.module = &module} {}

  // Without a workflow, the script is DSL1: each process runs where it is defined.
  StatusOr<std::vector<flow::Node>> Trace(const Definition* workflow);

 private:
  using Kind = Node::Kind;
  using Guard = flow::Guard;
  using Steps = std::vector<flow::Node>;
  using Scope = std::map<std::string, Binding>;
  using Action = std::function<void()>;

  // The workflow, or one call of a function.
  struct Frame {
    const Module* module = nullptr;
    bool is_function = false;
    bool has_own_params = false;  // Was included with addParams.
    uint32_t call_line = 0;       // Stands for every line of code from another file.
    std::vector<Scope> scopes;
    Guard path;  // When the current statement is reached, jumps aside.
    Guard returned = Guard::Always(false);
    Guard broken = Guard::Always(false);
    Binding result;
  };

  // trace_statements.cc
  bool Spend(const Node& node, size_t amount = 1);
  uint32_t LineOf(const Node& node) const;
  Steps Collect(const Action& action);
  void Under(const Guard& guard, const Node& where, const Action& action);
  void Repeat(const Node& where, const Action& action);
  void Emit(flow::Node node, const Node& where);
  Binding* Find(const std::string& name);
  void Declare(const Node& names, const Binding& value = nullptr);
  void Assign(const Node& target, const Binding& value);
  void Mutate(const Node& object);
  void Forget(const Node& code, bool for_good = false);
  Binding Block(std::span<const Node* const> statements);
  void If(const Node& node);
  void Switch(const Node& node);
  void Loop(const Node& node);
  void Try(const Node& node);
  void Jump(const Node& node);
  void BlurJumps(const Frame& before);
  void Assignment(const Node& node);

  // trace_expressions.cc
  Binding Evaluate(const Node& node);
  Binding Dispatch(const Node& node);
  std::vector<Binding> EvaluateAll(std::span<const Node* const> nodes);
  Guard Condition(const Node& node) { return Values::Truth(*Evaluate(node)); }
  Binding Unknown(const Node& node) { return values_.Unknown(TextOf(node)); }
  bool IsComponent(const Node& node);
  Binding Name(const Node& node);
  std::string ParamName(const Node& node);
  Binding& Param(const std::string& name);
  Binding Property(const Node& node);
  Binding Method(const Node& node);
  Binding NameChannel(const Node& node);
  Binding Ternary(const Node& node);
  Binding ShortCircuit(const Node& node);
  Binding Operator(const Node& node);
  std::optional<Guard> Comparison(const Node& node, std::span<const Binding> operands);
  Binding Call(const Node& node, std::span<const Binding> arguments);
  void Run(const Target& target, const Node& call);
  Binding Inline(const Target& target, const Node& call, std::span<const Binding> arguments);
  void InFrame(const Target& target, const Node& call, const Action& action);

  Project& project_;
  const Module& home_;
  size_t& work_;
  size_t depth_ = 0;
  bool runs_definitions_ = false;
  bool deferred_ = false;  // Inside a closure that is stored for later.
  Status status_;
  Values values_;
  Frame frame_;
  Steps steps_;
  std::map<const Module*, Scope> globals_;
  std::map<std::pair<const Module*, std::string>, Binding> params_;
  std::set<std::string> unstable_;  // Variables that a stored closure may change at any time.
  std::map<const Definition*, int> active_;
};

}  // namespace wfsearch::nextflow
