// Reading, declaring and changing variables.

#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {

Tracer::Term Tracer::TermOf(const Cell* cell) {
  return cell->is_unstable ? terms_.Unknown("a changing value", loops_) : cell->term;
}

std::vector<Tracer::Term> Tracer::TermsOf(std::span<Cell* const> cells) {
  std::vector<Term> terms;
  terms.reserve(cells.size());
  for (const Cell* cell : cells) terms.push_back(TermOf(cell));
  return terms;
}

Cell* Tracer::Derived(Term term, std::span<Cell* const> sources) {
  Cell* cell = New(term);
  heap_.Derive(*cell, sources);
  return cell;
}

// Null unless it is declared, or defined on the way here.
Slot* Tracer::Find(std::string_view name) const {
  for (const Scope* scope = frame_.context.scope; scope != nullptr; scope = scope->outer) {
    const auto found = scope->slots.find(name);
    if (found != scope->slots.end() && found->second->cell != nullptr) return found->second;
  }
  return nullptr;
}

Cell* Tracer::Read(Slot& slot) {
  // What a workflow assigns may be its own, and then the script's functions see the old value.
  bool may_differ =
      slot.is_unstable || (slot.is_masked && frame_.context.binding->outer == nullptr);
  if (slot.born < deferred_ && slot.cell->term != params_) {
    // This runs later, when the variable has its last value.
    const std::map<std::string, int>& times = frame_.context.module->times_changed;
    const auto found = times.find(slot.name);
    const int allowed = slot.cell->term->kind == flow::TermNode::Kind::kParam ? 0 : 1;
    may_differ |= found != times.end() && found->second > allowed;
  }
  return may_differ ? Derived(terms_.Unknown(slot.name, loops_), {&slot.cell, 1}) : slot.cell;
}

void Tracer::Declare(const Node& names, Cell* value) {
  if (names.kind == Kind::kList) {
    for (size_t i = 0; i < names.children.size() && Spend(names); ++i)
      Declare(names.child(i), Member(value, terms_.Number(static_cast<double>(i))));
  } else if (names.kind == Kind::kName) {
    frame_.context.scope->slots[names.text] = heap_.NewSlot(names.text, value);
  }
}

void Tracer::Assign(const Node& target, Cell* value) {
  if (target.kind == Kind::kList) {
    for (size_t i = 0; i < target.children.size() && Spend(target); ++i)
      Assign(target.child(i), Member(value, terms_.Number(static_cast<double>(i))));
  } else if (target.kind == Kind::kName) {
    Slot* slot = Find(target.text);
    if (slot == nullptr) {
      Slot*& bound = frame_.context.binding->slots[target.text];
      if (bound == nullptr) bound = heap_.NewSlot(target.text, nullptr);
      slot = bound;
    } else if (const Scope* script = frame_.context.binding->outer) {
      const auto found = script->slots.find(target.text);
      slot->is_masked |= found != script->slots.end() && found->second == slot;
    }
    heap_.Set(*slot, value);
  } else if (target.kind == Kind::kProperty || target.Is(Kind::kOperator, "[]")) {
    Cell* object = Evaluate(target.child(0));
    Cell* key = target.kind == Kind::kProperty ? New(terms_.Text(target.text))
                                               : Evaluate(*target.children.back());
    if (object->term == params_ && key->term->kind == flow::TermNode::Kind::kText) {
      AssignParam(ParamName(key->term->text), TermOf(value));
    } else {
      Change(object, "put", {key, value});
    }
  }
}

void Tracer::Change(Cell* object, std::string_view method, Cells arguments) {
  for (Cell* argument : arguments) heap_.PutIn(*argument, *object);
  arguments.insert(arguments.begin(), object);
  const Term changed = Changed(terms_, method, TermsOf(arguments));
  heap_.Change(*object, changed != nullptr ? changed : terms_.Unknown("a changed value", loops_),
               loops_);
}

Cell* Tracer::Assignment(const Node& node) {
  const Node& target = node.child(0);
  // Its items may be added after a step has been given it.
  const auto with_bound = [&](Cell* value) {
    if (!frame_.context.module->bound.contains(target.text) || !IsChannel(value->term))
      return value;
    const Term gets = terms_.Doubt("what is bound to " + target.text, loops_);
    return New(NewChannel(terms_, terms_.Or(terms_.Present(value->term), gets)));
  };
  if (node.kind == Kind::kDeclare) {
    // In `def a = 1, b = 2` the parser keeps one value.
    const bool is_known = target.kind != Kind::kList || target.source.starts_with('(');
    Cell* value =
        node.children.size() == 1 ? New(terms_.Null()) : with_bound(Evaluate(node.child(1)));
    Declare(target,
            is_known ? value : Derived(terms_.Unknown(TextOf(target), loops_), {&value, 1}));
    return value;
  }
  Cell* value = with_bound(Evaluate(node.child(1)));
  if (node.text != "=") {
    const std::array<Cell*, 2> operands = {Evaluate(target), value};
    const Term old = TermOf(operands[0]);
    const std::string_view op = std::string_view(node.text).substr(0, node.text.size() - 1);
    if (op == "?") {
      value = Derived(terms_.Select(Truth(terms_, old), old, TermOf(value)), operands);
    } else {
      value = New(Binary(terms_, op, old, TermOf(value)));
      for (Cell* operand : operands) heap_.PutIn(*operand, *value);
      if (op == "<<") Change(operands[0], "leftShift", {operands[1]});
    }
  }
  Assign(target, value);
  return value;
}

}  // namespace wfsearch::nextflow
