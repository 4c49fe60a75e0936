#include "indexer/languages/snakemake/interpreter.h"

namespace wfsearch::snakemake {

using enum Node::Kind;

void Interpreter::Run(const Node& node) {
  constexpr size_t kDeepest = 450;
  if (heap_.guard()->IsFalse() || !heap_.Spend(1)) return;
  if (depth_ > kDeepest) return heap_.Allow(-1);
  if (raised_ != nullptr && node.kind != kBlock) MayRaise(node);
  ++depth_;
  if (!heap_.guard()->IsFalse()) Dispatch(node);
  --depth_;
}

void Interpreter::Dispatch(const Node& node) {
  const auto leave = [&](bool leaps) {
    ++frame_.exits;
    frame_.leaps += leaps ? 1 : 0;
    heap_.set_guard(terms_.Boolean(false));
  };
  switch (node.kind) {
    case kBlock:
      for (const Node* statement : node.children) Run(*statement);
      break;
    case kIf:
      return If(node);
    case kFor:
      return Loop(node.children[1], heap_.ItemsOf(Evaluate(node.child(0))), nullptr, node.child(2));
    case kWhile:
      return Loop(nullptr, {{heap_.True(), heap_.None(), nullptr, true}}, node.children[0],
                  node.child(1));
    case kTry:
      return Try(node);
    case kUpdate:
      return Update(node);
    case kDelete:
      ForEachNode(node.child(0), [&](const Node& target) {
        if (target.kind != kIndex) return;
        const Ref whole = heap_.Settle(Evaluate(target.child(0)));
        if (whole->kind == Object::Kind::kConfig) Index(heap_, whole, Evaluate(target.child(1)));
        heap_.Spoil(whole, Origin::kData);
      });
      break;
    case kGlobal:
      for (const Node* name : node.children) {
        Scope* owner = node.text == "global" ? &module().scope : scope_->outer;
        while (owner != nullptr && owner->outer != nullptr && !owner->names.contains(name->text))
          owner = owner->outer;
        if (owner != nullptr) scope_->shared[name->text] = owner;
      }
      break;
    case kReturn: {
      const Ref value = Evaluate(node.child(0));
      if (calls_.empty()) break;
      frame_.returns.push_back({heap_.guard(), value});
      return leave(true);
    }
    case kJump:
      if (Term& gone = node.text == "break" ? frame_.broken : frame_.continued; gone != nullptr) {
        gone = terms_.Or(gone, heap_.guard());
        leave(false);
      }
      break;
    case kRaise: {
      // Such as `ValueError("...")`.
      const Node* told = node.children.empty() ? nullptr : node.children[0];
      if (told != nullptr && told->kind == kCall)
        told = told->children.size() == 2 ? told->children[1] : nullptr;
      return Raise(node.line, heap_.True(),
                   told != nullptr && is_loading_ ? heap_.TermOf(Evaluate(*told)) : nullptr);
    }
    case kImported:
      if (!node.text.starts_with("snakemake") && !node.text.starts_with("os.")) Forget();
      break;
    case kUnknown:
      for (const Node* part : node.children) {
        if (part->kind != kName) continue;
        const Ref old = Lookup(part->text);
        heap_.Spoil(old, Origin::kCode);
        if (old->kind == Object::Kind::kTerm) Bind(part->text, Unknown(*part));
      }
      if (!node.children.empty())
        Loop(nullptr, {{heap_.True(), heap_.None(), nullptr, true}}, nullptr, node.child(0));
      break;
    case kDirective:
      return Directive(node);
    case kRule:
      if (is_loading_)
        AddRule(
            ReadRule(node, {.name = node.text, .script = script_, .node = &node, .scope = scope_}));
      break;
    case kModule: {
      const Rule declaration =
          ReadRule(node, {.name = node.text, .script = loading_, .node = &node});
      module().modules.emplace(declaration.name, Module::Declared{declaration});
      break;
    }
    case kUse:
      if (is_loading_) Use(node);
      break;
    default:
      Evaluate(node);
  }
}

// An arm that fails takes nothing from the guard: no run that counts goes through it.
void Interpreter::If(const Node& node) {
  const Term before = heap_.guard();
  const size_t exits = frame_.exits;
  Term rest = before;
  Term after = terms_.Boolean(false);
  for (size_t i = 0; i < node.children.size() && !rest->IsFalse(); i += 2) {
    heap_.set_guard(rest);
    const bool has_test = i + 1 < node.children.size();
    const Term holds =
        has_test ? heap_.UnderGuard(Truth(heap_, Evaluate(node.child(i)))) : heap_.True();
    heap_.set_guard(terms_.And(rest, holds));
    Run(node.child(has_test ? i + 1 : i));
    after = terms_.Or(after, heap_.guard());
    rest = terms_.And(rest, terms_.Not(holds));
  }
  heap_.set_guard(frame_.exits == exits ? before : terms_.Or(after, rest));
}

void Interpreter::Loop(const Node* target, const std::vector<Item>& items, const Node* test,
                       const Node& body) {
  const Term before = heap_.guard();
  const Frame outer = {.broken = frame_.broken,
                       .continued = frame_.continued,
                       .exits = frame_.exits,
                       .leaps = frame_.leaps};
  frame_.broken = terms_.Boolean(false);
  const auto round = [&](Term when, Ref value) {
    const Term start = heap_.guard();
    const size_t exits = frame_.exits;
    frame_.continued = terms_.Boolean(false);
    heap_.set_guard(terms_.And(start, heap_.UnderGuard(when)));
    if (target != nullptr) Assign(*target, value);
    Run(body);
    const Term passed = terms_.And(start, terms_.Not(when));
    heap_.set_guard(frame_.exits == exits
                        ? start
                        : terms_.Or(passed, terms_.Or(heap_.guard(), frame_.continued)));
    return start;
  };
  for (const Item& item : items) {
    if (heap_.guard()->IsFalse() || !heap_.Spend(1)) break;
    const Term broken = frame_.broken;
    const size_t leaps = frame_.leaps;
    Term start = nullptr;
    if (!item.is_many) start = round(item.when, item.value);
    // A second round sees what a first may have changed.
    const int passes = is_loading_ && body.kind == kBlock ? 2 : 1;
    for (int pass = 0; item.is_many && pass < passes; ++pass) {
      heap_.Blindly([&] {
        const Ref fresh = heap_.Refresh(heap_.List({item}));
        Term when = terms_.And(fresh->items[0].when, heap_.Maybe("the loop has a round"));
        if (test != nullptr) when = terms_.And(Truth(heap_, Evaluate(*test)), when);
        heap_.set_guard(start = round(when, fresh->items[0].value));
      });
    }
    const bool may_end = frame_.broken != broken || frame_.leaps != leaps;
    if (!may_end) heap_.set_guard(start);
    if (may_end && item.is_many)
      heap_.set_guard(terms_.And(start, heap_.Maybe("the loop goes on")));
  }
  const bool leapt = frame_.leaps != outer.leaps;
  heap_.set_guard(leapt ? terms_.Or(heap_.guard(), frame_.broken) : before);
  frame_.broken = outer.broken;
  frame_.continued = outer.continued;
  frame_.exits = outer.exits + (leapt ? 1 : 0);
}

// Any handler may take any exception.
void Interpreter::Try(const Node& node) {
  const Term before = heap_.guard();
  const size_t returns = frame_.returns.size();
  const Frame outer = {.broken = frame_.broken,
                       .continued = frame_.continued,
                       .exits = frame_.exits,
                       .leaps = frame_.leaps};
  Term raised = terms_.Boolean(false);
  Term* const outer_raised = std::exchange(raised_, node.children.size() > 3 ? &raised : raised_);
  Run(node.child(0));
  raised_ = outer_raised;
  Run(node.child(1));
  Term after = heap_.guard();
  for (size_t i = 3; i < node.children.size(); ++i) {
    const Term is_it =
        i + 1 == node.children.size() ? heap_.True() : heap_.Maybe("it is that exception");
    heap_.set_guard(terms_.And(raised, is_it));
    Run(node.child(i));
    after = terms_.Or(after, heap_.guard());
    raised = terms_.And(raised, terms_.Not(is_it));
  }
  heap_.set_guard(before);
  Run(node.child(2));
  const bool left = frame_.returns.size() != returns || frame_.broken != outer.broken ||
                    frame_.continued != outer.continued || raised_ != nullptr;
  heap_.set_guard(left ? after : before);
  if (!left) std::tie(frame_.exits, frame_.leaps) = std::pair(outer.exits, outer.leaps);
}

// `x = config["a"]` raises just if the key is missing. Most else may raise whenever it likes.
void Interpreter::MayRaise(const Node& node) {
  const bool takes_value = node.kind == kAssign || node.kind == kReturn;
  if (node.kind == kJump || node.kind == kRaise ||
      (takes_value && (node.child(0).kind == kText || node.child(0).kind == kNumber)))
    return;
  const Node& value = takes_value ? node.child(0) : node;
  if (value.kind == kIndex && value.child(0).kind == kName && value.child(1).kind == kText) {
    if (const Ref whole = Lookup(value.child(0).text); whole->kind == Object::Kind::kConfig)
      return Raise(node.line, terms_.Not(Config::Has(whole, value.child(1).text)));
  }
  Raise(node.line, heap_.Maybe(fmt::format("line {} raises", node.line)));
}

void Interpreter::Raise(uint32_t line, Term when, Term message) {
  const Term raises = terms_.And(heap_.guard(), when);
  if (raised_ != nullptr) {
    *raised_ = terms_.Or(*raised_, raises);
    ++frame_.exits;
    ++frame_.leaps;
  } else if (raises->IsTrue()) {
    return;  // No workflow is written never to load, so something was misread.
  } else if (is_loading_ && !heap_.is_blind()) {
    failures_.push_back({raises, script_, line, message});
  }
  heap_.set_guard(terms_.And(heap_.guard(), terms_.Not(when)));
}

void Interpreter::Bind(const std::string& name, Ref value) {
  const auto shared = scope_->shared.find(name);
  Scope& scope = shared == scope_->shared.end() ? *scope_ : *shared->second;
  const auto old = scope.names.find(name);
  // Where it has no value yet, a use of it would stop the run.
  const bool is_new =
      old == scope.names.end() && (scope.outer != nullptr || !module().has_unseen_names);
  if (!is_new && heap_.guard() != scope.guard)
    value =
        heap_.Choose(heap_.guard(), value, old == scope.names.end() ? Imported(name) : old->second);
  scope.names[name] = value;
}

void Interpreter::Assign(const Node& target, Ref value) {
  if (target.kind == kName) {
    // What unknown code makes of the config is taken for the config.
    const Ref old = target.text == "config" ? Lookup("config") : nullptr;
    if (old != nullptr && old->kind == Object::Kind::kConfig && value->is_from_config) return;
    Bind(target.text, value);
  } else if (target.kind == kList) {
    const bool has_rest = std::ranges::count(target.children, kSpread, &Node::kind) > 0;
    for (size_t i = 0; i < target.children.size(); ++i) {
      const Node& part = target.child(i);
      Assign(part.kind == kSpread ? part.child(0) : part,
             has_rest ? Unknown(part)
                      : Index(heap_, value, heap_.Of(terms_.Number(static_cast<double>(i)))));
    }
  } else if (target.kind == kIndex || target.kind == kAttribute) {
    const Ref whole = Evaluate(target.child(0));
    if (whole->kind == Object::Kind::kImported && whole->name == "globals()") return Forget();
    Store(heap_, whole, target.kind == kIndex ? Evaluate(target.child(1)) : heap_.Text(target.text),
          value);
    SpoilRoot(target);
  }
}

// An unknown object whose part changes is no longer the one that was tested.
void Interpreter::SpoilRoot(const Node& target) {
  const Node* root = &target;
  while (root->kind == kIndex || root->kind == kAttribute) root = root->children[0];
  if (root->kind != kName) return;
  const Ref object = Lookup(root->text);
  if (object->kind == Object::Kind::kTerm && !object->term->constant)
    object->term = heap_.UnknownFrom(root->text, object->term);
  if (object->kind != Object::Kind::kImported) return;
  auto& outside = module().outside;
  for (auto at = outside.lower_bound(object->name);
       at != outside.end() && at->first.starts_with(object->name) && heap_.Spend(1); ++at)
    at->second->term = nullptr;
}

void Interpreter::Update(const Node& node) {
  const Ref old = Evaluate(node.child(0));
  const Ref operand = Evaluate(node.child(1));
  const Ref result = heap_.OnArms(old, [&](Ref arm) {
    const bool is_list = arm->kind == Object::Kind::kList ||
                         (arm->kind == Object::Kind::kConfig && operand->IsCollection());
    if (node.text == "+" && is_list) {
      ListMethod(arm, "extend", heap_.List({{heap_.True(), operand}}));
      return heap_.Settle(arm);
    }
    const Ref value = Apply(heap_, node.text, arm, operand, node.child(0).source);
    if (arm->IsCollection()) heap_.Spoil(arm, Origin::kData);
    // Further rounds may add more.
    return heap_.is_blind() && value->kind == Object::Kind::kTerm && node.text == "+"
               ? heap_.Of(Concat(heap_, value->term, heap_.Unknown("more", Origin::kData)))
               : value;
  });
  if (result != old) Assign(node.child(0), result);
}

// After code that may bind any name. Paths are spared, since includes need them.
void Interpreter::Forget() {
  module().has_unseen_names = true;
  heap_.Spend(module().scope.names.size() + module().outside.size());
  for (auto& [name, value] : module().scope.names) {
    const bool is_path =
        value->IsText() && value->term->text.find_first_of("/.") != std::string::npos;
    if (value->kind == Object::Kind::kTerm && !is_path)
      value = heap_.Choose(heap_.guard(), heap_.Of(heap_.UnknownFrom(name, value->term)), value);
  }
  for (auto& [name, value] : module().outside) value->term = nullptr;
}

}  // namespace wfsearch::snakemake
