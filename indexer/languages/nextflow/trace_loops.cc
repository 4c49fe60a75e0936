// Loops and closures: code that runs any number of times.

#include <utility>

#include "common/steps/substitute.h"
#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

using flow::Operator;
using flow::Term;

bool HasLabelledJump(const Node& code) {
  bool found = false;
  ForEachNode(code, [&](const Node& node) {
    found |= node.kind == Node::Kind::kJump && node.text != "return" && !node.children.empty();
  });
  return found;
}

// `value` as a term of Element in place of `item`. Null if it depends on more of the round.
Term OfElement(flow::Terms& terms, Term value, Term item) {
  bool is_nested = false;
  const Term body = flow::Substitution(terms, [&](Term part) -> Term {
    if (part->depth < item->depth) return part;
    is_nested |= part->Is(Operator::kCollect) || part->Is(Operator::kFilter);
    return part == item ? terms.Element() : nullptr;
  })(value);
  return is_nested || body->depth >= item->depth ? nullptr : body;
}

// When the Selects of `value` come to `arm`.
Term TakesArm(flow::Terms& terms, Term value, Term arm) {
  absl::flat_hash_map<Term, Term> known;
  const auto visit = [&](const auto& self, Term part) -> Term {
    if (part->kind != flow::TermNode::Kind::kSelect) return terms.Boolean(part == arm);
    if (const auto found = known.find(part); found != known.end()) return found->second;
    const Term yes = self(self, part->operands[1]);
    const Term no = self(self, part->operands[2]);
    return known[part] = terms.Select(part->operands[0], yes, no);
  };
  return visit(visit, value);
}

// What a method gives for a list, from the items for which its closure holds. For `every`, those
// for which it does not.
Term FromMatches(flow::Terms& terms, std::string_view name, Term matches) {
  if (name == "findAll") return matches;
  if (name == "find") return terms.Pure(Operator::kIndex, {matches, terms.Number(0)});
  if (name == "count") return terms.Pure(Operator::kLength, {matches});
  return name == "any" ? Truth(terms, matches) : terms.Not(Truth(terms, matches));
}

}  // namespace

// Whatever a round changes is unknown in every round, and after them. What that is shows only by
// trying, so this goes round until it finds no more. Gives all that was changed.
Changes Tracer::Repeat(const Node& where, Action round) {
  const uint64_t start = heap_.Now();
  Changes all;
  Statements body;
  ++loops_;
  for (bool grew = true; std::exchange(grew, false) && Spend(where);) {
    Changes changes;
    body = Collect([&] {
      changes = heap_.Try([&] {
        heap_.Blur(all, loops_);
        round();
      });
    });
    for (const auto& [slot, cell] : changes.slots) {
      const bool added = all.slots.insert_or_assign(slot, cell).second;
      grew |= added && slot->born < start && slot->cell != nullptr;
    }
    for (const auto& [cell, term] : changes.cells)
      grew |= cell->born < start && all.cells.try_emplace(cell, term).second;
  }
  --loops_;
  heap_.Blur(all, loops_);
  if (!body.empty()) statements_.push_back(flow::Statement::Loop(LineOf(where), std::move(body)));
  return all;
}

// Those of a list that is short enough to follow item by item, or null.
const std::vector<Term>* Tracer::ItemsOf(const Cell* list) const {
  constexpr size_t kMostItems = 32;
  const bool is_short = !list->is_unstable && list->term->kind == flow::TermNode::Kind::kList &&
                        list->term->operands.size() <= kMostItems && work_ < kMostWork / 10;
  return is_short ? &list->term->operands : nullptr;
}

void Tracer::Loop(const Node& node) {
  const Node& variables = node.child(0);
  Cell* list = variables.children.empty() ? nullptr : Evaluate(node.child(1));
  const Frame outer = frame_;
  const auto round = [&](Cell* item) {
    frame_.continued = NewFlag();
    return InScope([&] {
      if (list != nullptr) Bind(variables, {&item, 1});
      // The parts of `for (a; b; c)` run at different times, so only their changes count.
      if (list == nullptr) Repeat(node, [&] { Block(node.child(1).children); });
      return Evaluate(node.child(2));
    });
  };
  const std::vector<Term>* items = list != nullptr ? ItemsOf(list) : nullptr;
  if (items != nullptr && !HasLabelledJump(node)) {
    frame_.broken = NewFlag();
    for (const Term item : *items) {
      frame_.continued = nullptr;
      Under(GoesOn(), node, [&] { return round(Derived(item, {&list, 1})); });
    }
  } else {
    InScope([&] {
      for (const Node* part : node.child(1).children) {
        if (part->kind == Kind::kDeclare) Declare(part->child(0), Unknown(*part));
      }
      Repeat(node, [&] {
        frame_.broken = NewFlag();
        round(list == nullptr
                  ? nullptr
                  : Derived(terms_.Item(TextOf(variables.child(0)), loops_), {&list, 1}));
      });
      return nullptr;
    });
  }
  frame_.broken = outer.broken;
  frame_.continued = outer.continued;
}

// Gives what is returned, or else the body's value.
Cell* Tracer::InFrame(const Context& context, const Node& call, Body body) {
  const Frame outer = std::exchange(frame_, {.context = context,
                                             .call_line = LineOf(call),
                                             .result = heap_.NewSlot("a result", nullptr),
                                             .returned = NewFlag()});
  Cell* last = InScope(body);
  const Frame inner = std::exchange(frame_, outer);
  const Term returned = Truth(terms_, inner.returned->cell->term);
  if (inner.result->cell == nullptr || returned->IsFalse()) return last;
  if (returned->IsTrue()) return inner.result->cell;
  return Derived(terms_.Select(returned, TermOf(inner.result->cell), TermOf(last)),
                 std::array{inner.result->cell, last});
}

// Parameters with defaults are left out from the right. If the counts do not fit, all are unknown.
void Tracer::Bind(const Node& parameters, std::span<Cell* const> arguments) {
  const size_t optional = std::ranges::count(parameters.children, Kind::kDeclare, &Node::kind);
  const size_t required = parameters.children.size() - optional;
  const bool fits = arguments.size() >= required && arguments.size() <= required + optional &&
                    parameters.source.find("...") == std::string_view::npos;
  size_t spare = arguments.size() - required;
  size_t next = 0;
  for (const Node* parameter : parameters.children) {
    const bool has_default = parameter->kind == Kind::kDeclare;
    const Node& name = has_default ? parameter->child(0) : *parameter;
    if (!Spend(name)) return;
    if (!fits) {
      Declare(name, Derived(terms_.Unknown(TextOf(name), loops_), arguments));
    } else if (has_default && spare == 0) {
      Declare(name, Evaluate(parameter->child(1)));
    } else {
      spare -= has_default ? 1 : 0;
      Declare(name, arguments[next++]);
    }
  }
}

Cell* Tracer::CallClosure(const Closure& closure, const Node& call, const Cells& arguments) {
  const Node& code = *closure.code;
  if (code.kind == Kind::kClosure)
    return Enter(closure.context, code.child(0), code.child(1), call, arguments);
  return InFrame(closure.context, call, [&] {
    // Its arguments may hold it in turn.
    Cell* outputs = active_[&code]++ == 0 ? CallNamed(code.text, code, arguments) : nullptr;
    --active_[&code];
    return outputs != nullptr ? outputs : Unknown(call);
  });
}

Cell* Tracer::Enter(const Context& context, const Node& parameters, const Node& body,
                    const Node& call, const Cells& arguments) {
  const int active = active_[&body]++;
  Cell* result = nullptr;
  const auto run = [&](std::span<Cell* const> given) {
    return InFrame(context, call, [&] {
      Bind(parameters, given);
      return Block(body.children);
    });
  };
  const auto unknown = [&] {
    Cells values;
    for (size_t i = 0; i < parameters.children.size() && Spend(call); ++i)
      values.push_back(Derived(terms_.Unknown(TextOf(parameters.child(i)), loops_), arguments));
    return values;
  };
  if (active == 0)
    result = run(std::ranges::any_of(call.children, IsSpread) ? unknown() : arguments);
  // One loop over unknown arguments stands for all deeper calls of what calls itself.
  if (active == 1) Repeat(call, [&] { run(unknown()); });
  --active_[&body];
  return result != nullptr ? result : Derived(terms_.Unknown(TextOf(call), loops_), arguments);
}

Cell* Tracer::CallValue(Cell* callee, const Node& call, const Cells& arguments) {
  if (callee->is_closure) return CallClosure(*callee->closures[0], call, arguments);
  const std::vector<const Closure*> closures = callee->closures;
  const Term chosen = TermOf(callee);
  if (Spend(call, closures.size()) && EveryArm(chosen, [&](Term arm) {
        return std::ranges::count(closures, arm, &Closure::term) == 1;
      })) {
    std::vector<Term> conditions;
    conditions.reserve(closures.size());
    for (const Closure* closure : closures)
      conditions.push_back(TakesArm(terms_, chosen, closure->term));
    return Choose(conditions, std::array{&call}, [&](size_t arm) {
      return arm < closures.size() ? CallClosure(*closures[arm], call, arguments) : nullptr;
    });
  }
  const std::string shown = TextOf(call);
  for (const Closure* closure : closures)
    Under(Toss(shown), call, [&] { return CallClosure(*closure, call, arguments); });
  return Derived(terms_.Unknown(shown, loops_), arguments);
}

// A loop that may run at any later time, as the closures of channels do.
void Tracer::Defer(const Node& where, Action round) {
  const uint64_t start = heap_.Now();
  const uint64_t outer = std::exchange(deferred_, start);
  const Changes changes = Repeat(where, round);
  deferred_ = outer;
  for (const auto& [slot, cell] : changes.slots) slot->is_unstable |= slot->born < start;
  for (const auto& [cell, term] : changes.cells) cell->is_unstable = true;
}

// Runs a closure for any number of items of `source`, and gives its value for `item`.
Term Tracer::ForAnyItem(const Closure& closure, const Node& call, Cell* source, bool is_deferred,
                        Term item) {
  Term value = item;
  const auto round = [&] {
    value = TermOf(CallClosure(closure, call, {Derived(item, {&source, 1})}));
  };
  if (is_deferred) {
    Defer(call, round);
  } else {
    Repeat(call, round);
  }
  return value;
}

// For closures that are handed to code that is not followed.
void Tracer::Release(std::span<Cell* const> values, const Node& call, bool is_deferred) {
  for (const Cell* value : values) {
    for (const Closure* closure : std::vector(value->closures))
      ForAnyItem(*closure, call, values[0], is_deferred, terms_.Item("an item", loops_ + 1));
  }
}

// A method of lists that takes a closure, such as `collect` and `any`. Null for an unknown value.
Cell* Tracer::Iterate(const Node& node, const std::string& name, Cell* list,
                      const Closure& closure) {
  const bool tests = name != "each" && name != "collect";
  const auto wanted = [&](Term value) {
    return !tests            ? value
           : name == "every" ? terms_.Not(Truth(terms_, value))
                             : Truth(terms_, value);
  };
  Term result = nullptr;
  if (const std::vector<Term>* items = ItemsOf(list)) {
    result = terms_.List({});
    // Some stop at the first match.
    const bool stops = IsOneOf(name, {"any", "every", "find"});
    Term found = terms_.Boolean(false);
    for (const Term item : *items) {
      const Cell* value = Under(stops ? terms_.Not(found) : terms_.Boolean(true), node, [&] {
        return CallClosure(closure, node, {Derived(item, {&list, 1})});
      });
      if (value == nullptr) break;
      const Term holds = tests ? wanted(TermOf(value)) : terms_.Boolean(true);
      const Term longer =
          terms_.Pure(Operator::kAdd, {result, terms_.List({tests ? item : TermOf(value)})});
      result = terms_.Select(holds, longer, result);
      found = terms_.Or(found, holds);
    }
    if (name == "any" || name == "every") return New(name == "any" ? found : terms_.Not(found));
  } else {
    const Term item = terms_.Item("an item", loops_ + 1);
    const bool may_be_channel = IsOneOf(name, {"collect", "count"}) && !IsList(list->term);
    const Term body =
        OfElement(terms_, wanted(ForAnyItem(closure, node, list, may_be_channel, item)), item);
    if (body != nullptr)
      result = terms_.Pure(tests ? Operator::kFilter : Operator::kCollect, {TermOf(list), body});
  }
  if (name == "each") return list;
  return result == nullptr
             ? nullptr
             : Derived(tests ? FromMatches(terms_, name, result) : result, {&list, 1});
}

}  // namespace wfsearch::nextflow
