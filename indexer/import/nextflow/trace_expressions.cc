#include <utility>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/import/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

// Whether the expression has one value for all tasks of a process.
bool UsesOnlyParams(const Node& node) {
  if (node.kind == Node::Kind::kName) return node.text == "params" || ConstantOf(node);
  return node.kind != Node::Kind::kCall &&
         std::ranges::all_of(node.children,
                             [](const Node* child) { return UsesOnlyParams(*child); });
}

// `set { name }` and `tap { name }`, as a method or in a pipe.
bool NamesChannel(const Node& node) {
  return IsOneOf(node.text, {"set", "tap"}) &&
         node.children.size() == (node.kind == Node::Kind::kMethod ? 2 : 1) &&
         node.children.back()->kind == Node::Kind::kClosure;
}

}  // namespace

Binding Tracer::Evaluate(const Node& node) {
  // Names and strings are copied into keys, so long ones count for more.
  if (!Spend(node, 1 + node.text.size() / limits::kNameBytes)) return values_.Unknown("");
  if (const std::optional<flow::Constant> constant = ConstantOf(node)) return Values::Of(*constant);
  ++depth_;
  const Binding value = Dispatch(node);
  --depth_;
  return value ? value : Unknown(node);
}

// Null if nothing is known about the value.
Binding Tracer::Dispatch(const Node& node) {
  switch (node.kind) {
    case Kind::kName:
      return Name(node);
    case Kind::kList:
      return values_.List(node, EvaluateAll(node.children));
    case Kind::kProperty:
      return Property(node);
    case Kind::kCall:
      return NamesChannel(node) ? NameChannel(node) : Call(node, EvaluateAll(node.children));
    case Kind::kMethod:
      return NamesChannel(node) ? NameChannel(node) : Method(node);
    case Kind::kOperator:
      return IsOneOf(node.text, {"&&", "||", "?:"}) ? ShortCircuit(node) : Operator(node);
    case Kind::kTernary:
      return Ternary(node);
    case Kind::kBlock:
      return Block(node.children);
    case Kind::kAssign:
    case Kind::kDeclare:
      Assignment(node);
      break;
    case Kind::kClosure:
    case Kind::kLoop:
      Loop(node);
      break;
    case Kind::kIf:
      If(node);
      break;
    case Kind::kSwitch:
      Switch(node);
      break;
    case Kind::kTry:
      Try(node);
      break;
    case Kind::kJump:
      Jump(node);
      break;
    case Kind::kProcess:
      if (runs_definitions_) Call(node, {});
      break;
    default:
      EvaluateAll(node.children);
  }
  return nullptr;
}

std::vector<Binding> Tracer::EvaluateAll(std::span<const Node* const> nodes) {
  std::vector<Binding> values;
  values.reserve(nodes.size());
  for (const Node* node : nodes) values.push_back(Evaluate(*node));
  return values;
}

bool Tracer::IsComponent(const Node& node) {
  return node.kind == Kind::kName && Find(node.text) == nullptr &&
         !project_.Resolve(*frame_.module, node.text).empty();
}

Binding Tracer::Name(const Node& node) {
  // In a pipe, a component runs without parentheses.
  if (IsComponent(node)) return Call(node, {});
  if (deferred_ || unstable_.contains(node.text)) return nullptr;
  if (const Binding* value = Find(node.text)) return *value;
  // `workflow.profile` and the like are fixed. Any other name was bound out of sight.
  return node.text == "workflow" ? values_.Input(node.text, node.text) : nullptr;
}

// "params.x" if the node is that, else empty.
std::string Tracer::ParamName(const Node& node) {
  const bool is_param = node.kind == Kind::kProperty && node.child(0).Is(Kind::kName, "params") &&
                        node.text.size() <= limits::kNameBytes && Find("params") == nullptr;
  return is_param ? "params." + Printable(node.text) : "";
}

Binding& Tracer::Param(const std::string& name) {
  // A module that gives a parameter a default may see another value than its caller.
  const Module* owner = frame_.module->params.contains(name) ? frame_.module : &home_;
  Binding& value = params_[{owner, name}];
  if (!value)
    value = values_.Input(owner->script.path + "#" + name, name, project_.DefaultOf(*owner, name));
  return value;
}

Binding Tracer::Property(const Node& node) {
  if (const std::string name = ParamName(node); !name.empty())
    return frame_.has_own_params ? nullptr : Param(name);
  if (IsComponent(node.child(0))) return nullptr;  // TRIM.out
  const Binding object = Evaluate(node.child(0));
  Binding value = values_.Derived(node, {&object, 1});
  if (const std::string name = DottedName(node); name.starts_with("params."))
    std::get<flow::Subject>(value->cases[0].is).default_value = project_.DefaultOf(home_, name);
  return value;
}

Binding Tracer::Method(const Node& node) {
  const Node& object = node.child(0);
  const std::span arguments = std::span(node.children).subspan(1);
  if (IsComponent(object)) {
    EvaluateAll(arguments);
    if (IsOneOf(node.text, {"recurse", "scan"})) Repeat(node, [&] { Call(object, {}); });
    if (IsOneOf(node.text, {"call", "run"})) Call(object, {});
    return nullptr;
  }
  const std::vector<Binding> operands = EvaluateAll(node.children);
  if (IsMutatingMethod(node.text)) Mutate(object);
  if (operands.size() == 2) {
    std::optional<Guard> known;
    if (node.text == "contains") known = Values::Member(*operands[1], *operands[0]);
    if (node.text == "equals") known = Values::Equal(*operands[0], *operands[1]);
    if (known) return values_.Of(*known);
  }
  return IsPureMethod(node.text) ? values_.Derived(node, operands) : nullptr;
}

Binding Tracer::NameChannel(const Node& node) {
  if (node.kind == Kind::kMethod) Evaluate(node.child(0));
  for (const Node* statement : node.children.back()->child(1).children) {
    if (statement->kind == Kind::kName) {
      Assign(*statement, Unknown(*statement));
    } else {
      Evaluate(*statement);
    }
  }
  return nullptr;
}

Binding Tracer::Ternary(const Node& node) {
  const Guard condition = Condition(node.child(0));
  Binding yes;
  Binding no;
  Under(condition, node, [&] { yes = Evaluate(node.child(1)); });
  Under(Guard::Not(condition), node, [&] { no = Evaluate(node.child(2)); });
  return values_.Choose(condition, yes, no, TextOf(node));
}

Binding Tracer::ShortCircuit(const Node& node) {
  const bool is_and = node.text == "&&";
  const Binding first = Evaluate(node.child(0));
  Binding last;
  Guard holds = Values::Truth(*first);
  for (const Node* operand : std::span(node.children).subspan(1)) {
    Under(is_and ? holds : Guard::Not(holds), *operand, [&] { last = Evaluate(*operand); });
    holds = (is_and ? Guard::And : Guard::Or)(holds, Values::Truth(*last));
  }
  if (node.text != "?:") return values_.Of(holds);
  return values_.Choose(Values::Truth(*first), first, last, TextOf(node));
}

Binding Tracer::Operator(const Node& node) {
  const std::vector<Binding> operands = EvaluateAll(node.children);
  if (node.text == "++" || node.text == "--") {
    Assign(node.child(0), Unknown(node));
    return nullptr;
  }
  if (node.text == "<<") {
    Mutate(node.child(0));
    return nullptr;
  }
  if (const std::optional<Guard> known = Comparison(node, operands)) return values_.Of(*known);
  if (IsOneOf(node.text, {"!=", "!in", "!instanceof"}) && operands.size() == 2) {
    // Shares its subject with the test that it negates.
    const std::string op = node.text == "!=" ? "==" : node.text.substr(1);
    const std::string text = TextOf(node.child(0)) + " " + op + " " + TextOf(node.child(1));
    const Node positive{.kind = Kind::kOperator, .text = op, .source = text};
    return values_.Of(Guard::Not(Values::Truth(*values_.Derived(positive, operands))));
  }
  return values_.Derived(node, operands);
}

std::optional<flow::Guard> Tracer::Comparison(const Node& node, std::span<const Binding> operands) {
  const std::string& op = node.text;
  if (op == "!") return Guard::Not(Values::Truth(*operands[0]));
  // Between Booleans these are logic, not pipes or bits.
  if ((op == "&" || op == "|") &&
      std::ranges::any_of(operands, [](const Binding& one) { return Values::IsBoolean(*one); })) {
    Guard holds = Guard::Always(op == "&");
    for (const Binding& operand : operands)
      holds = (op == "&" ? Guard::And : Guard::Or)(holds, Values::Truth(*operand));
    return holds;
  }
  if (operands.size() != 2) return std::nullopt;
  std::optional<Guard> holds;
  if (op == "==" || op == "!=") holds = Values::Equal(*operands[0], *operands[1]);
  if (op == "in" || op == "!in") holds = Values::Member(*operands[0], *operands[1]);
  return holds && op.starts_with('!') ? Guard::Not(*holds) : holds;
}

Binding Tracer::Call(const Node& node, std::span<const Binding> arguments) {
  const std::vector<Target>& targets = project_.Resolve(*frame_.module, node.text);
  Binding result;
  for (const Target& target : targets) {
    if (target.definition == nullptr || target.definition->kind != Definition::Kind::kFunction) {
      Run(target, node);
    } else {
      result = Inline(target, node, arguments);
    }
  }
  return targets.size() == 1 ? result : nullptr;
}

void Tracer::Run(const Target& target, const Node& call) {
  if (!Spend(call, 1 + target.name.size() / limits::kNameBytes)) return;
  flow::Step step{.label = call.text, .line = LineOf(call), .tool = target.name};
  Guard when;
  if (target.definition != nullptr) {
    step.unit = UnitId(*target.module, *target.definition);
    Spend(call, target.definition->body->children.size());
    // Tested at the call, where it can exclude the steps around it.
    const Nodes section = Section(*target.definition->body, "when");
    if (section.size() == 1 && Spend(call, section[0]->source.size()) &&
        UsesOnlyParams(*section[0]))
      InFrame(target, call, [&] { when = Condition(*section[0]); });
  }
  if (when.kind() == Guard::Kind::kTrue) {
    Emit(flow::Node::Of(std::move(step)), call);
  } else {
    Under(when, call, [&] { Emit(flow::Node::Of(std::move(step)), call); });
  }
}

Binding Tracer::Inline(const Target& target, const Node& call, std::span<const Binding> arguments) {
  const Definition& function = *target.definition;
  int& active = active_[&function];
  if (active > 1) return nullptr;
  // Named and omitted arguments shift the rest.
  const bool binds = active == 0 && arguments.size() == function.parameters->children.size() &&
                     std::ranges::none_of(call.children, [](const Node* argument) {
                       return argument->kind == Kind::kPair;
                     });
  Binding result;
  const Action run = [&] {
    InFrame(target, call, [&] {
      for (size_t i = 0; i < function.parameters->children.size(); ++i)
        Declare(function.parameters->child(i), binds ? arguments[i] : nullptr);
      result = Evaluate(*function.body);
      if (frame_.result)
        result = values_.Choose(frame_.returned, frame_.result, result, TextOf(call));
    });
  };
  // One loop over unknown arguments stands for all deeper calls of a recursive function.
  const bool recurses = active++ > 0;
  recurses ? Repeat(call, run) : run();
  --active;
  return recurses ? nullptr : result;
}

void Tracer::InFrame(const Target& target, const Node& call, const Action& action) {
  Frame caller =
      std::exchange(frame_, {.module = target.module,
                             .is_function = true,
                             .has_own_params = frame_.has_own_params || target.sets_params,
                             .call_line = LineOf(call),
                             .scopes = {{}}});
  Steps steps = Collect(action);
  frame_ = std::move(caller);
  if (!steps.empty()) Emit(flow::Node::Group(std::move(steps)), call);
}

}  // namespace wfsearch::nextflow
