// Whole scripts and workflows, and their parameters.

#include <utility>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/flow/substitute.h"
#include "indexer/languages/nextflow/pipeline.h"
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
  return status_;
}

void Tracer::Emits(const Node& body, flow::Unit& unit) {
  const std::vector<std::string> names = EmittedNames(body);
  const Nodes statements = Section(body, "emit");
  for (size_t i = 0; i < names.size(); ++i) {
    const Node& statement = *statements[i];
    const bool is_named = statement.kind == Kind::kDeclare && statement.children.size() == 1;
    const Node& value = is_named ? statement.child(0) : statement;
    if (!IsComponent(value)) unit.outputs[names[i]] = TermOf(Evaluate(value));
  }
}

Scope* Tracer::NewScriptScope() {
  Scope* scope = heap_.NewScope(nullptr);
  scope->slots["params"] = heap_.NewSlot("params", New(params_));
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
    Collect([&] { RunScript(module, *scope, module.script.top->children); });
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

Slot& Tracer::ParamSlot(const std::string& name) {
  Slot*& slot = param_slots_[{frame_.context.module, name}];
  if (slot == nullptr) {
    // The name with a '?' before it holds whether the script has assigned to the parameter.
    heap_.Beforehand([&] {
      slot = name.starts_with('?') ? NewFlag()
                                   : heap_.NewSlot("params." + name, New(ParamTerm(terms_, name)));
    });
  }
  return *slot;
}

Cell* Tracer::Param(const std::string& name) {
  if (const std::vector<flow::Argument>* overrides = frame_.context.overrides) {
    for (const std::string& wanted : {name, std::string()}) {
      const auto given = std::ranges::find(*overrides, wanted, &flow::Argument::name);
      if (given != overrides->end())
        return New(wanted.empty() ? terms_.Unknown("params." + name, loops_) : given->value);
    }
  }
  return ParamSlot(name).cell;
}

// The first assignment wins, and the command line and the configuration come before all.
void Tracer::AssignParam(const std::string& name, Term value) {
  Slot& slot = ParamSlot(name);
  Slot& assigned = ParamSlot("?" + name);
  const Term was_assigned = terms_.Pure(flow::Operator::kTruthy, {assigned.cell->term});
  heap_.Set(slot,
            New(terms_.Select(was_assigned, slot.cell->term, ParamTerm(terms_, name, value))));
  heap_.Set(assigned, New(terms_.Boolean(true)));
}

// params { name: Type = value }
void Tracer::DeclareParams(const Node& block, const std::string& prefix) {
  for (const Node* statement : block.children) {
    if (const Node* inner = BlockOf(*statement)) {
      DeclareParams(*inner, prefix + statement->text + ".");
    } else if ((statement->kind == Kind::kDeclare || statement->Is(Kind::kAssign, "=")) &&
               statement->children.size() == 2) {
      AssignParam(ParamName(prefix + DottedName(statement->child(0))),
                  TermOf(Evaluate(statement->child(1))));
    }
  }
}

std::map<std::string, Tracer::Term> Tracer::SharedParams() {
  const Nodes& statements = home_.script.top->children;
  size_t end = 0;
  for (const auto& [alias, include] : home_.includes) {
    while (end < statements.size() && statements[end]->line < include->statement->line) ++end;
  }
  RunScript(home_, frame_.context.scope, std::span(statements).first(end));
  std::map<std::string, Term> defaults;
  for (const auto& [key, slot] : param_slots_) {
    const auto& [module, name] = key;
    if (module != &home_ || name.starts_with('?') || slot->cell->term == ParamTerm(terms_, name))
      continue;
    defaults[name] = flow::Substitution(terms_, [&, &name = name](Term part) -> Term {
      if (part->kind != flow::TermNode::Kind::kGlobal || part->text != name) return nullptr;
      return part->operands.empty() ? terms_.Null() : part->operands[0];
    })(slot->cell->term);
  }
  return defaults;
}

// What Nextflow tells of the run, or null.
Tracer::Term Tracer::RunProperty(const Node& node) {
  if (node.height > 3) return nullptr;
  const std::string name = DottedName(node);
  if (name.empty() || Find(name.substr(0, name.find('.'))) != nullptr) return nullptr;
  if (name == "task.ext.when") return task_when_;
  if (name == "workflow.profile") return ProfileTerm(terms_);
  if (name == "workflow.stubRun") return terms_.Global("-stub-run", name, terms_.Boolean(false));
  const std::string_view folder = FolderNamed(name);
  return in_config_ && !folder.empty() ? terms_.Text(folder) : nullptr;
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

void Tracer::DefineInConfig(const Node& statement) {
  in_config_ = true;
  Evaluate(statement);
}

}  // namespace wfsearch::nextflow
