// Literals, names, properties and operators.

#include "common/base/limits.h"
#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {

using TermKind = flow::TermNode::Kind;

Cell* Tracer::Evaluate(const Node& node) {
  // Names and strings are copied into terms, so long ones count for more.
  if (!Spend(node, 1 + node.text.size() / limits::kIdBytes)) return New(params_);
  ++depth_;
  Cell* value = Dispatch(node);
  --depth_;
  return value != nullptr ? value : Unknown(node);
}

// Null if nothing is known about the value.
Cell* Tracer::Dispatch(const Node& node) {
  switch (node.kind) {
    case Kind::kName:
      return Name(node);
    case Kind::kNumber: {
      const Term number = NumberOf(terms_, node.text);
      return number != nullptr ? New(number) : nullptr;
    }
    case Kind::kString:
    case Kind::kPiece:
      return New(terms_.Text(node.text));
    case Kind::kTemplate: {
      Cell* text = New(Template(node));
      text->is_template = true;
      return text;
    }
    case Kind::kList:
      return Collection(node.children, node.text == ":");
    case Kind::kProperty:
      return Property(node);
    case Kind::kCall:
      return Call(node);
    case Kind::kMethod:
      return Method(node);
    case Kind::kOperator:
      return IsOneOf(node.text, {"&&", "||", "?:"}) ? ShortCircuit(node) : Operator(node);
    case Kind::kAssign:
    case Kind::kDeclare:
      return Assignment(node);
    case Kind::kClosure:
      return NewClosure(node, terms_.Unknown("a closure", loops_));
    case Kind::kBlock:
      return InScope([&] { return Block(node.children); });
    case Kind::kIf:
    case Kind::kTernary:
      return If(node);
    case Kind::kSwitch:
      return Switch(node);
    case Kind::kLoop:
      Loop(node);
      break;
    case Kind::kTry:
      Try(node);
      break;
    case Kind::kJump:
      Jump(node);
      break;
    case Kind::kProcess:
    case Kind::kInclude:
      Define(node);
      break;
    default: {
      // Such as `new Thing(list)`.
      const Cells parts = EvaluateAll(node.children);
      Release(parts, node, /*is_deferred=*/true);
      return Derived(terms_.Unknown(TextOf(node), loops_), parts);
    }
  }
  return nullptr;
}

Tracer::Cells Tracer::EvaluateAll(std::span<const Node* const> nodes) {
  Cells values;
  values.reserve(nodes.size());
  for (const Node* node : nodes) values.push_back(Evaluate(*node));
  return values;
}

// Named arguments become one map, which comes first.
Tracer::Cells Tracer::Arguments(std::span<const Node* const> nodes) {
  Nodes named;
  Cells values;
  for (const Node* node : nodes) {
    if (node->kind == Kind::kPair) {
      named.push_back(node);
    } else {
      values.push_back(Evaluate(*node));
    }
  }
  if (!named.empty()) values.insert(values.begin(), Collection(named, true));
  return values;
}

Tracer::Term Tracer::Condition(const Node& node) { return Truth(terms_, TermOf(Evaluate(node))); }

Cell* Tracer::Name(const Node& node) {
  if (node.text == "true" || node.text == "false") return New(terms_.Boolean(node.text == "true"));
  if (node.text == "null") return New(terms_.Null());
  if (Slot* slot = Find(node.text)) return Read(*slot);
  if (const Term known = RunProperty(node)) return New(known);
  if (!IsComponent(node)) return nullptr;
  // A process or workflow as a value, which may be called or piped into later.
  // It runs only once, so if it has run on this way, its outputs are settled.
  const auto last = last_calls_.find(node.text);
  if (last == last_calls_.end() || last->second.path != path_ ||
      last->second.outputs->cell == nullptr)
    return NewClosure(node, terms_.Unknown(node.text, loops_));
  return NewClosure(node, terms_.Map({terms_.Text("out"), last->second.outputs->cell->term}));
}

Cell* Tracer::NewClosure(const Node& code, Term term) {
  Cell* cell = New(term);
  cell->closures = {&closures_.emplace_back(Closure{&code, frame_.context, term})};
  cell->is_closure = true;
  return cell;
}

Cell* Tracer::Collection(std::span<const Node* const> items, bool is_map) {
  Cells parts;
  bool is_known = true;
  for (const Node* item : items) {
    const bool is_pair = item->kind == Kind::kPair;
    is_known &= is_pair == is_map && !IsSpread(item);
    for (const Node* part : is_pair ? item->children : Nodes{item})
      parts.push_back(Evaluate(*part));
  }
  Cell* whole = New(!is_known ? terms_.Unknown("a collection", loops_)
                    : is_map  ? terms_.Map(TermsOf(parts))
                              : terms_.List(TermsOf(parts)));
  for (Cell* part : parts) heap_.PutIn(*part, *whole);
  whole->is_template = std::ranges::any_of(parts, &Cell::is_template);
  return whole;
}

Tracer::Term Tracer::Template(const Node& node) {
  Term text = nullptr;
  for (const Term part : TermsOf(EvaluateAll(node.children)))
    text = text == nullptr ? PureMethod(terms_, "toString", {&part, 1})
                           : Binary(terms_, "+", text, part);
  return text;
}

Cell* Tracer::Property(const Node& node) {
  if (const Term known = RunProperty(node)) return New(known);
  if (IsComponent(node.child(0))) {
    const auto last = last_calls_.find(node.child(0).text);
    return node.text == "out" && last != last_calls_.end() ? last->second.outputs->cell : nullptr;
  }
  if (node.child(0).kind == Kind::kName && Find(node.child(0).text) == nullptr &&
      std::ranges::count(frame_.context.module->script.enums, node.child(0).text) > 0)
    return New(terms_.Text(node.text));
  Cell* object = Evaluate(node.child(0));
  if (node.text.starts_with('*'))
    return Derived(terms_.Unknown(TextOf(node), loops_), {&object, 1});
  // A list has no entries by name.
  if (IsOneOf(node.text, {"size", "length"}) && IsList(object->term))
    return New(terms_.Pure(flow::Operator::kLength, {TermOf(object)}));
  Cell* part = Member(object, terms_.Text(node.text));
  // The outputs of a process that a variable holds are not that process.
  if (node.text == "out" && object->term != params_)
    std::erase_if(part->closures,
                  [](const Closure* held) { return held->code->kind == Kind::kName; });
  return part;
}

Cell* Tracer::Member(Cell* object, Term key) {
  const Term whole = TermOf(object);
  const bool is_named = key->kind == TermKind::kText;
  if (whole == params_)
    return is_named ? Param(ParamName(key->text)) : New(terms_.Unknown("a parameter", loops_));
  int arms = 16;
  Term part = OutputOf(whole, key, arms);
  if (is_named && whole->kind == TermKind::kGlobal && settings_ != nullptr) {
    const std::string name = ParamName(whole->text + "." + key->text);
    if (settings_->inputs.contains(name)) part = ParamTerm(terms_, name, part);
  }
  return Derived(part, {&object, 1});
}

Cell* Tracer::ShortCircuit(const Node& node) {
  Cell* first = Evaluate(node.child(0));
  Term holds = Truth(terms_, TermOf(first));
  if (node.text == "?:") {
    return Choose({&holds, 1}, std::array{&node},
                  [&](size_t arm) { return arm == 0 ? first : Evaluate(node.child(1)); });
  }
  const bool is_and = node.text == "&&";
  for (const Node* operand : std::span(node.children).subspan(1)) {
    const Cell* next = Under(is_and ? holds : terms_.Not(holds), *operand,
                             [&] { return New(Condition(*operand)); });
    if (next != nullptr)
      holds = is_and ? terms_.And(holds, next->term) : terms_.Or(holds, next->term);
  }
  return New(holds);
}

// A list compares with equals(), by which a GString is no String.
Tracer::Term Tracer::AsMember(Term is_there, const Cell& list, const Cell& item) {
  if (!IsList(list.term) || (!item.is_template && !list.is_template)) return is_there;
  if (!list.is_template && list.term->constant) return terms_.Boolean(false);
  return terms_.And(is_there, Toss("whether a GString is compared with a String"));
}

// object.&name
Cell* Tracer::MethodPointer(const Node& node) {
  const Node& name = node.child(1);
  if (node.child(0).Is(Kind::kName, "this") && name.kind == Kind::kName)
    return NewClosure(name, terms_.Unknown(name.text, loops_));
  Cell* object = Evaluate(node.child(0));
  if (ChangesItsObject(name.text)) {
    Change(object, "", {});
    object->is_unstable = true;
  }
  return Derived(terms_.Unknown(TextOf(node), loops_), {&object, 1});
}

Cell* Tracer::Operator(const Node& node) {
  const std::string& op = node.text;
  if (op == ".&") return MethodPointer(node);
  const bool starts_pipe = IsOneOf(op, {"|", "&"}) && IsComponent(node.child(0));
  if (starts_pipe && op == "&") return Pipe(node, nullptr);
  Cell* value = starts_pipe ? Pipe(node.child(0), nullptr) : Evaluate(node.child(0));
  if (op == "++" || op == "--") {
    Assign(node.child(0), Unknown(node));
    return nullptr;
  }
  if (node.children.size() == 1) {
    const Term result = Unary(terms_, op, TermOf(value));
    return result != nullptr ? New(result)
                             : Derived(terms_.Unknown(TextOf(node), loops_), {&value, 1});
  }
  if (op == "[]" && node.children.size() > 2) {
    EvaluateAll(std::span(node.children).subspan(1));
    return Derived(terms_.Unknown(TextOf(node), loops_), {&value, 1});
  }
  for (const Node* operand : std::span(node.children).subspan(1)) {
    if (op == "|" && (!value->term->IsCondition() || IsComponent(*operand))) {
      value = Pipe(*operand, value);
      continue;
    }
    Cell* other = Evaluate(*operand);
    if (op == "[]") return Member(value, TermOf(other));
    if (op == "<<") {
      Change(value, "leftShift", {other});
      continue;
    }
    Cell* result = New(Binary(terms_, op, TermOf(value), TermOf(other)));
    const auto as_written = [&](Term holds) { return op[0] == '!' ? terms_.Not(holds) : holds; };
    if (op == "in" || op == "!in")
      result->term = as_written(AsMember(as_written(result->term), *other, *value));
    if (const Term exact =
            op.ends_with("instanceof") ? IsInstance(terms_, TermOf(value), operand->text) : nullptr)
      result->term = terms_.Refined(Truth(terms_, result->term), as_written(exact));
    result->is_template = op == "+" && value->is_template;
    if (op == "as") heap_.Derive(*result, {&value, 1});
    for (Cell* part : {value, other}) {
      if (!result->term->IsCondition()) heap_.Inherit(*part, *result);
    }
    value = result;
  }
  return value;
}

}  // namespace wfsearch::nextflow
