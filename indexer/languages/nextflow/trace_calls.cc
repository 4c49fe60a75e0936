// What a call or a pipe runs.

#include <utility>

#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

bool IsFunction(const Target& target) {
  return target.definition != nullptr && target.definition->kind == Definition::Kind::kFunction;
}

bool MayTake(const Target& target, size_t count) {
  if (!IsFunction(target)) return true;
  const Nodes& parameters = target.definition->parameters->children;
  const size_t required = std::ranges::count(parameters, Node::Kind::kName, &Node::kind);
  return count >= required && count <= parameters.size();
}

}  // namespace

const std::vector<Target>& Tracer::Resolve(const std::string& name) {
  return project_.Resolve(*frame_.context.module, name);
}

bool Tracer::IsComponent(const Node& node) {
  return node.kind == Kind::kName && Find(node.text) == nullptr &&
         !std::ranges::all_of(Resolve(node.text), IsFunction);
}

// An include or a process, which counts only if the script gets to it.
void Tracer::Define(const Node& node) {
  if (loops_ == 0) guards_[&node] = path_;
  if (node.kind == Kind::kProcess) {
    if (!frame_.context.module->script.is_dsl1 || frame_.context.module->definitions.contains(""))
      return;
    for (const Target& target : Resolve(node.text)) {
      if (target.statement == &node) CallTarget(target, node.text, node, {});
    }
    return;
  }
  if (node.child(0).kind != Kind::kString) paths_[&node] = TermOf(Evaluate(node.child(0)));
  for (const Node* clause : std::span(node.children).subspan(1)) {
    std::vector<flow::Argument>& overrides = overrides_[&node];
    const Cells arguments = Arguments(clause->children);
    const Term given = arguments.size() == 1 ? TermOf(arguments[0]) : terms_.Null();
    if (given == params_) continue;
    bool is_whole = clause->text == "addParams" && given->kind == flow::TermNode::Kind::kMap;
    for (size_t i = 0; given->kind == flow::TermNode::Kind::kMap && i < given->operands.size();
         i += 2) {
      const Term key = given->operands[i];
      is_whole &= key->constant;
      if (key->constant) overrides.push_back({ParamName(key->text), given->operands[i + 1]});
    }
    if (!is_whole) overrides.push_back({"", terms_.Null()});
  }
}

// `input` is null at the start of a pipe.
Cell* Tracer::Pipe(const Node& stage, Cell* input) {
  if (!Spend(stage)) return Unknown(stage);
  const Cells arguments = input != nullptr ? Cells{input} : Cells();
  if (stage.kind == Kind::kTernary) {
    const Term condition = Condition(stage.child(0));
    return Choose({&condition, 1}, std::array{&stage},
                  [&](size_t arm) { return Pipe(stage.child(arm + 1), input); });
  }
  if (stage.Is(Kind::kOperator, "&")) {
    for (const Node* part : stage.children) Pipe(*part, input);
    return Unknown(stage);
  }
  Cell* result = nullptr;
  if (stage.Is(Kind::kOperator, "|")) {
    result = input;
    for (const Node* part : stage.children) result = Pipe(*part, result);
  } else if (stage.kind == Kind::kName && !Resolve(stage.text).empty() &&
             (Find(stage.text) == nullptr ||
              (input != nullptr && Find(stage.text)->cell->closures.empty()))) {
    // A variable of that name is no stage, so it is not what is meant.
    result = CallNamed(stage.text, stage, arguments);
  } else if (input != nullptr && (stage.kind == Kind::kName || stage.kind == Kind::kCall) &&
             Resolve(stage.text).empty() && Find(stage.text) == nullptr) {
    result = MethodOf(stage, input, stage.children);
  } else {
    result = CallValue(Evaluate(stage), stage, arguments);
  }
  return result != nullptr ? result : Unknown(stage);
}

Cell* Tracer::Call(const Node& node) {
  if (const Node* block = BlockOf(node);
      block != nullptr && IsOneOf(node.text, {"params", "output"})) {
    if (node.text == "params") DeclareParams(*block, "");
    return nullptr;
  }
  const Cells arguments = Arguments(node.children);
  Slot* variable = Find(node.text);
  if (variable != nullptr && (!variable->cell->closures.empty() || Resolve(node.text).empty()))
    return CallValue(Read(*variable), node, arguments);
  return Resolve(node.text).empty() ? Builtin(node, arguments)
                                    : CallNamed(node.text, node, arguments);
}

// "${name}"(arguments)
Cell* Tracer::CallComputed(Term name, const Node& call, const Cells& arguments) {
  using TermKind = flow::TermNode::Kind;
  if (!Spend(call)) return nullptr;
  if (name->Is(flow::Operator::kText)) name = name->operands[0];
  if (name->kind == TermKind::kText) return CallNamed(name->text, call, arguments);
  // Any process or workflow that the script knows may be the one.
  std::set<std::string> names;
  const Module& module = *frame_.context.module;
  for (const auto& [defined, definition] : module.definitions) names.insert(defined);
  for (const auto& [alias, include] : module.includes) names.insert(alias);
  std::erase_if(names, [&](const std::string& one) {
    return one.empty() || std::ranges::all_of(Resolve(one), IsFunction);
  });
  const std::vector<std::string> candidates(names.begin(), names.end());
  std::vector<Term> conditions;
  for (const std::string& candidate : candidates)
    conditions.push_back(terms_.Equal(name, terms_.Text(candidate)));
  if (!SpendOnArms(call, candidates.size())) return nullptr;
  return Choose(conditions, std::array{&call}, [&](size_t arm) {
    Cell* result = arm < candidates.size() ? CallNamed(candidates[arm], call, arguments) : nullptr;
    return result != nullptr ? result : Unknown(call);
  });
}

Cell* Tracer::CallNamed(const std::string& name, const Node& call, const Cells& arguments) {
  std::vector<const Target*> targets;
  for (const Target& target : Resolve(name)) targets.push_back(&target);
  if (!SpendOnArms(call, targets.size())) return nullptr;
  const auto fits = [&](const Target* target) { return MayTake(*target, arguments.size()); };
  if (std::ranges::any_of(targets, fits)) std::erase_if(targets, std::not_fn(fits));
  if (targets.empty()) return nullptr;
  if (targets.size() == 1) return CallTarget(*targets[0], name, call, arguments);

  // One of them runs. Those that their includes do not tell apart are told apart by chance.
  std::vector<Term> conditions;
  for (const Target* target : targets) {
    const auto guard = guards_.find(target->statement);
    conditions.push_back(guard != guards_.end() ? guard->second : terms_.Boolean(true));
    if (const auto path = paths_.find(target->statement);
        path != paths_.end() && !target->path.empty())
      conditions.back() =
          terms_.And(conditions.back(), terms_.Equal(path->second, terms_.Text(target->path)));
  }
  const std::vector<Term> guards = conditions;
  for (size_t i = 0; i + 1 < guards.size(); ++i) {
    if (guards[i]->IsTrue() || guards[i] == guards[i + 1])
      conditions[i] = terms_.And(guards[i], Toss(fmt::format("{} is {}", name, targets[i]->name)));
  }
  return Choose(conditions, std::array{&call}, [&](size_t arm) {
    return arm < targets.size() ? CallTarget(*targets[arm], name, call, arguments) : nullptr;
  });
}

Context Tracer::ContextOf(const Target& target) {
  Scope* scope = ScopeOf(*target.module);
  const std::vector<flow::Argument>* overrides = Overrides(target);
  return {target.module, scope, scope, overrides != nullptr ? overrides : frame_.context.overrides};
}

// Null if it sees the parameters that its caller does.
const std::vector<flow::Argument>* Tracer::Overrides(const Target& target) {
  if (target.has_hidden_params) return &(overrides_[nullptr] = {{"", terms_.Null()}});
  const auto found = overrides_.find(target.statement);
  return target.statement != nullptr && found != overrides_.end() ? &found->second : nullptr;
}

Cell* Tracer::CallTarget(const Target& target, const std::string& label, const Node& call,
                         const Cells& arguments) {
  const Definition* definition = target.definition;
  if (IsFunction(target)) {
    const uint32_t line = std::exchange(frame_.call_line, LineOf(call));
    const Context context = ContextOf(target);
    frame_.call_line = line;
    return Enter(context, *definition->parameters, *definition->body, call, arguments);
  }
  flow::Call step{.number = ++calls_, .label = label, .tool = target.name};
  Cell* outputs = nullptr;
  if (definition == nullptr) {
    HandOut(call, arguments, /*may_change=*/false);
    const Term doubt =
        terms_.Doubt("what " + target.name + " does, which is not among the files", loops_);
    Term is_fed = terms_.Boolean(true);
    for (const Term value : TermsOf(arguments)) is_fed = terms_.And(is_fed, terms_.Present(value));
    const Term runs = terms_.Refined(terms_.Boolean(true), terms_.Or(is_fed, doubt));
    statements_.push_back(flow::Statement::Of(std::move(step), LineOf(call)));
    if (!runs->IsTrue())
      statements_.back() = flow::Statement::If(runs, LineOf(call), {statements_.back()});
    outputs = New(terms_.Refined(TermOf(Unknown(call)), NewChannel(terms_, doubt)));
  } else {
    Spend(call, definition->body->children.size());
    step.file = target.module->path();
    step.unit = UnitId(*target.module, *definition);
    outputs = definition->kind == Definition::Kind::kProcess
                  ? RunProcess(target, call, std::move(step), arguments)
                  : RunWorkflow(target, call, std::move(step), arguments);
  }
  LastCall& last = last_calls_[label];
  if (last.outputs == nullptr) last.outputs = heap_.NewSlot(label + ".out", nullptr);
  last.path = path_;
  heap_.Set(*last.outputs, outputs);
  return outputs;
}

}  // namespace wfsearch::nextflow
