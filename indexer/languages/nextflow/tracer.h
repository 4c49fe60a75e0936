// Follows a script's statements with terms for values, to find its steps and their conditions.
// Functions and closures are followed where they are called. A trace_*.cc has each part.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

#include <deque>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/nextflow/heap.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {

// Where code stands.
struct Context {
  const Module* module = nullptr;
  Scope* scope = nullptr;
  Scope* binding = nullptr;  // Gets a variable that is assigned without `def`.
  const std::vector<flow::Argument>* overrides = nullptr;  // From addParams.
};

struct Closure {
  const Node* code;  // Or the name of a process or workflow.
  Context context;
  flow::Term term = nullptr;  // As a value.
};

// Good for one workflow, or one pipeline's configuration.
class Tracer {
 public:
  using Term = flow::Term;

  // `work` counts for the whole file, since helper functions can multiply it. `settings` are those
  // of the file's own pipeline, if they are known.
  Tracer(Project& project, const Module& home, flow::Terms& terms, size_t& work,
         const flow::Globals* settings = nullptr);

  // Fills in inputs, outputs and body. Without a workflow, the script's own statements are one.
  Status Trace(const Definition* workflow, flow::Unit& unit);
  // The defaults that the script gives to parameters before it includes others, which see them.
  std::map<std::string, Term> SharedParams();
  // An expression in a configuration file. A closure is called, as it is for each task.
  Term ConfigValue(const Node& node);
  // Makes a name stand for an input of a process, in ConfigValue.
  void DeclareInput(const std::string& name) {
    frame_.context.scope->slots[name] = heap_.NewSlot(name, New(terms_.Param(name)));
  }
  // A statement there that may change variables, and is reached if `condition` holds.
  void RunInConfig(const Node& statement, Term condition);

 private:
  using Kind = Node::Kind;
  using Cells = std::vector<Cell*>;
  using Statements = std::vector<flow::Statement>;
  using Action = absl::FunctionRef<void()>;
  using Body = absl::FunctionRef<Cell*()>;
  using Arms = absl::FunctionRef<Cell*(size_t)>;

  static constexpr size_t kMostWork = 500'000;

  // The workflow, or one call of a function or closure. The slots hold conditions, but `result`.
  struct Frame {
    Context context;
    uint32_t call_line = 0;  // Stands for every line of code from another file.
    Slot* result = nullptr;
    Slot* returned = nullptr;
    Slot* broken = nullptr;
    Slot* continued = nullptr;
  };
  // A call of a process or workflow, as the term for all its outputs stands for it.
  struct Outputs {
    uint32_t call;
    const Definition* definition;
  };

  // A parameter as the workflows that are called would find it by themselves.
  struct KnownParam {
    Slot* slot;
    Cell* given;         // By the user or the configuration.
    Cell* after_script;  // With the default that the script's own statements give.
  };
  struct LastCall {
    Slot* outputs = nullptr;  // What `NAME.out` is.
    Term path = nullptr;
  };

  // trace_scripts.cc
  Scope* ScopeOf(const Module& module);
  Scope* NewScriptScope();
  void RunScript(const Module& module, Scope* scope, std::span<const Node* const> statements);
  void ForgetSharedVariables(const Module& module);
  void Emits(const Node& body, flow::Unit& unit);

  // trace_params.cc
  Slot& ParamSlot(const std::string& name);
  Cell* Param(const std::string& name);
  void AssignParam(const std::string& name, Term value);
  void DeclareParams(const Node& block, const std::string& prefix);
  std::vector<flow::Argument> ChangedParams(const Module& callee);
  Term RunProperty(const Node& node);

  // trace_variables.cc
  Cell* New(Term term) { return heap_.New(term); }
  Cell* Unknown(const Node& node) { return New(terms_.Unknown(TextOf(node), loops_)); }
  Term TermOf(const Cell* cell);
  std::vector<Term> TermsOf(std::span<Cell* const> cells);
  Cell* Derived(Term term, std::span<Cell* const> sources);
  Slot* Find(std::string_view name) const;
  Cell* Read(Slot& slot);
  void Declare(const Node& names, Cell* value);
  void Assign(const Node& target, Cell* value);
  void Change(Cell* object, std::string_view method, Cells arguments);
  Cell* Assignment(const Node& node);

  // trace_statements.cc
  bool Spend(const Node& node, size_t amount = 1);
  bool SpendOnArms(const Node& node, size_t arms);
  uint32_t LineOf(const Node& node) const;
  Statements Collect(Action action);
  Cell* Choose(std::span<const Term> conditions, std::span<const Node* const> places, Arms arm);
  Cell* Under(Term condition, const Node& where, Body body);
  Term Toss(std::string_view shown);
  Slot* NewFlag();
  Term GoesOn();
  Cell* InScope(Body body);
  Cell* Block(std::span<const Node* const> statements);
  Cell* If(const Node& node);
  Cell* Switch(const Node& node);
  void Try(const Node& node);
  void Jump(const Node& node);
  void Fail(const Node& node, Term message);
  void CheckFile(const Node& call, const Cells& arguments);

  // trace_loops.cc
  Changes Repeat(const Node& where, Action round);
  const std::vector<Term>* ItemsOf(const Cell* list) const;
  void Loop(const Node& node);
  Cell* InFrame(const Context& context, const Node& call, Body body);
  void Bind(const Node& parameters, std::span<Cell* const> arguments);
  Cell* CallClosure(const Closure& closure, const Node& call, const Cells& arguments);
  Cell* Enter(const Context& context, const Node& parameters, const Node& body, const Node& call,
              const Cells& arguments);
  Cell* CallValue(Cell* callee, const Node& call, const Cells& arguments);
  void Defer(const Node& where, Action round);
  Term ForAnyItem(const Closure& closure, const Node& call, Cell* source, bool is_deferred,
                  Term item);
  void Release(std::span<Cell* const> values, const Node& call, bool is_deferred);
  Cell* Iterate(const Node& node, const std::string& name, Cell* list, const Closure& closure);

  // trace_expressions.cc
  Cell* Evaluate(const Node& node);
  Cell* Dispatch(const Node& node);
  Cells EvaluateAll(std::span<const Node* const> nodes);
  Cells Arguments(std::span<const Node* const> nodes);
  Term Condition(const Node& node);
  Cell* Name(const Node& node);
  Cell* NewClosure(const Node& code, Term term);
  Cell* Collection(std::span<const Node* const> items, bool is_map);
  Term Template(const Node& node);
  Cell* Property(const Node& node);
  Cell* Member(Cell* object, Term key);
  Cell* ShortCircuit(const Node& node);
  Term AsMember(Term is_there, const Cell& list, const Cell& item);
  Cell* MethodPointer(const Node& node);
  Cell* Operator(const Node& node);

  // trace_methods.cc
  Cell* Method(const Node& node);
  Cell* StaticMethod(const Node& node, const std::string& owner);
  Cell* LibraryMethod(const Node& node, const std::string& owner, const Cells& arguments);
  Cell* MethodOf(const Node& node, Cell* object, std::span<const Node* const> written);
  Cell* ValueMethod(const Node& node, const Cells& operands);
  Cell* Filter(const Node& node, Cell* channel, const Closure& closure);
  Cell* MapSome(const Node& node, Cell* channel, const Closure& closure);
  Cell* NameChannel(const Node& closure, Cell* channel);
  Cell* Route(const Node& node, Cell* channel, const Closure& closure);
  Cell* Builtin(const Node& node, const Cells& arguments);
  void HandOut(const Node& call, const Cells& arguments, bool may_change);

  // trace_calls.cc
  const std::vector<Target>& Resolve(const std::string& name);
  bool IsComponent(const Node& node);
  void Define(const Node& node);
  Cell* CallComputed(Term name, const Node& call, const Cells& arguments);
  Cell* Pipe(const Node& stage, Cell* input);
  Cell* Call(const Node& node);
  Cell* CallNamed(const std::string& name, const Node& call, const Cells& arguments);
  Cell* CallTarget(const Target& target, const std::string& label, const Node& call,
                   const Cells& arguments);
  const std::vector<flow::Argument>* Overrides(const Target& target);
  Context ContextOf(const Target& target);

  // trace_steps.cc
  Cell* RunProcess(const Target& target, const Node& where, flow::Call call,
                   const Cells& arguments);
  Term When(const Target& target, const Node& where, const std::string& label,
            const Cells& arguments);
  Cell* RunWorkflow(const Target& target, const Node& where, flow::Call call,
                    const Cells& arguments);
  Cells Spread(const Cells& arguments);
  Term OutputOf(Term whole, Term key, int& arms);

  Project& project_;
  const Module& home_;
  flow::Terms& terms_;
  size_t& work_;
  const flow::Globals* settings_;
  Heap heap_;
  Status status_;
  Frame frame_;
  Statements statements_;
  Statements checks_;
  std::pair<Term, Term> logged_ = {};  // The last error that was logged: its path and its text.
  Term path_;                          // When the statement in hand is reached.
  uint32_t loops_ = 0;                 // Around it.
  size_t depth_ = 0;                   // Of expressions, through calls.
  size_t nesting_ = 0;                 // Of what goes into `statements_`.
  size_t catches_ = 0;                 // The `try` blocks around it.
  uint64_t deferred_ = 0;              // If it runs later than the code around it: when that was.
  bool in_config_ = false;
  Term params_;               // Stands for the object `params`.
  Term task_when_ = nullptr;  // In a process's `when:`, what `task.ext.when` is.
  uint32_t calls_ = 0;
  std::map<const Module*, Scope*> script_scopes_;
  std::map<std::pair<const Module*, std::string>, Slot*> param_slots_;
  std::map<std::string, KnownParam> known_params_;  // Those that this script has used.
  std::map<std::string, LastCall> last_calls_;      // By name.
  absl::flat_hash_map<const Node*, Term> guards_;   // When an include or a definition is reached.
  absl::flat_hash_map<const Node*, Term> paths_;    // Of the includes that compute theirs.
  std::map<const Node*, std::vector<flow::Argument>> overrides_;  // By include.
  absl::flat_hash_map<Term, Outputs> outputs_;
  absl::flat_hash_map<const Node*, int> active_;  // Calls under way, by body.
  std::deque<Closure> closures_;
};

// What a workflow emits, in order. An output that has no name is named by its position.
std::vector<std::string> EmittedNames(const Node& body);

}  // namespace wfsearch::nextflow
