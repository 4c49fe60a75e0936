// Whole scripts and workflows, and the code in configuration files.

#include <utility>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

// Deeper than any loop of a script, and so fresh for each task.
constexpr uint32_t kTaskDepth = 1'000'000;

// A script's own steps belong to its entry. Its checks hold for every workflow in it.
void KeepOnlyFails(std::vector<flow::Statement>& body) {
  for (flow::Statement& statement : body) {
    KeepOnlyFails(statement.body);
    KeepOnlyFails(statement.otherwise);
  }
  std::erase_if(body, [](const flow::Statement& statement) {
    return statement.kind != flow::Statement::Kind::kFail && statement.body.empty() &&
           statement.otherwise.empty();
  });
}

}  // namespace

std::vector<std::string> EmittedNames(const Node& body) {
  std::vector<std::string> names;
  for (const Node* statement : Section(body, "emit")) {
    const bool assigns =
        statement->kind == Node::Kind::kAssign || statement->kind == Node::Kind::kDeclare;
    const Node& name = assigns ? statement->child(0) : *statement;
    names.push_back(name.kind == Node::Kind::kName ? name.text : std::to_string(names.size()));
  }
  return names;
}

Tracer::Tracer(Project& project, const Module& home, flow::Terms& terms, size_t& work,
               const flow::Globals* settings)
    : project_(project),
      home_(home),
      terms_(terms),
      work_(work),
      settings_(settings),
      heap_(terms, work),
      path_(terms.Boolean(true)),
      params_(terms.Unknown("params", 0)) {
  Scope* scope = script_scopes_[&home] = NewScriptScope();
  frame_.context = {&home, scope, scope};
}

Status Tracer::Trace(const Definition* workflow, flow::Unit& unit) {
  Scope* script = frame_.context.scope;
  RunScript(home_, script, home_.script.top->children);
  if (workflow != nullptr) {
    if (!workflow->name.empty()) {
      KeepOnlyFails(statements_);
      ForgetSharedVariables(home_);
    }
    for (auto& [name, param] : known_params_) param.after_script = param.slot->cell;
    const Node& body = *workflow->body;
    Scope* scope = heap_.NewScope(script);
    frame_ = {.context = {&home_, scope, scope}, .result = NewFlag(), .returned = NewFlag()};
    for (const Node* input : Section(body, "take")) {
      const std::string name = Printable(Shorten(DeclaredName(*input), limits::kNameBytes));
      scope->slots[DeclaredName(*input)] = heap_.NewSlot(name, New(terms_.Param(name)));
      unit.inputs.push_back({.name = name});
    }
    Nodes statements = Section(body, "");
    std::ranges::copy(Section(body, "main"), std::back_inserter(statements));
    Block(statements);
    Emits(body, unit);
    EvaluateAll(Section(body, "publish"));
  }
  unit.body = std::move(statements_);
  unit.checks = std::move(checks_);
  return status_;
}

void Tracer::Emits(const Node& body, flow::Unit& unit) {
  const std::vector<std::string> names = EmittedNames(body);
  const Nodes statements = Section(body, "emit");
  for (size_t i = 0; i < names.size(); ++i) {
    const Node& statement = *statements[i];
    const bool is_named = statement.kind == Kind::kDeclare && statement.children.size() == 1;
    const Node& value = is_named ? statement.child(0) : statement;
    if (IsComponent(value)) continue;
    // Nextflow puts any other value in a channel, so even `false` comes out as true.
    const Term emitted = TermOf(Evaluate(value));
    const bool is_channel = emitted->kind == flow::TermNode::Kind::kOutput || IsChannel(emitted);
    unit.outputs[names[i]] = is_channel ? emitted : NewChannel(terms_, terms_.Present(emitted));
  }
}

Scope* Tracer::NewScriptScope() {
  Scope* scope = heap_.NewScope(nullptr);
  scope->slots["params"] = heap_.NewSlot("params", New(params_));
  scope->slots["params"]->cell->is_params = true;
  return scope;
}

void Tracer::RunScript(const Module& module, Scope* scope,
                       std::span<const Node* const> statements) {
  const uint32_t line = frame_.call_line;
  const Frame outer = std::exchange(frame_, {.context = {&module, scope, scope},
                                             .call_line = line,
                                             .result = NewFlag(),
                                             .returned = NewFlag()});
  Block(statements);
  frame_ = outer;
}

// The variables of a script whose function or process is used here.
Scope* Tracer::ScopeOf(const Module& module) {
  const auto [place, added] = script_scopes_.try_emplace(&module);
  if (!added) return place->second;
  const auto saved = std::tuple(path_, loops_, deferred_, task_when_);
  std::tie(path_, loops_, deferred_, task_when_) = std::tuple(terms_.Boolean(true), 0, 0, nullptr);
  heap_.Beforehand([&, scope = &place->second] {
    *scope = NewScriptScope();
    Statements checks = std::exchange(checks_, {});
    Collect([&] { RunScript(module, *scope, module.script.top->children); });
    checks_ = std::move(checks);
    ForgetSharedVariables(module);
  });
  std::tie(path_, loops_, deferred_, task_when_) = saved;
  return place->second;
}

// For when code that is not followed here may have run.
void Tracer::ForgetSharedVariables(const Module& module) {
  Scope& scope = *script_scopes_.at(&module);
  work_ += module.changed_by_others.size() / 8;
  for (const std::string& name : module.changed_by_others) {
    const auto found = scope.slots.find(name);
    if (found == scope.slots.end() || name == "params") continue;
    Slot& slot = *found->second;
    heap_.Blur({.slots = {{&slot, slot.cell}}}, loops_);
  }
}

Tracer::Term Tracer::ConfigValue(const Node& node) {
  in_config_ = true;
  Cell* value = Evaluate(node);
  if (value->is_closure) {
    loops_ = kTaskDepth;
    heap_.Try([&] { value = New(TermOf(CallClosure(*value->closures[0], node, {}))); });
    loops_ = 0;
  }
  return TermOf(value);
}

void Tracer::RunInConfig(const Node& statement, Term condition) {
  in_config_ = true;
  Under(condition, statement, [&] { return Evaluate(statement); });
}

}  // namespace wfsearch::nextflow
