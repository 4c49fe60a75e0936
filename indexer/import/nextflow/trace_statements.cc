#include <ranges>
#include <utility>

#include "common/base/limits.h"
#include "indexer/import/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

constexpr size_t kMostWork = 500'000;

bool ChangesItsFirstChild(const Node& node) {
  return node.kind == Node::Kind::kAssign ||
         (node.kind == Node::Kind::kOperator && IsOneOf(node.text, {"<<", "++", "--"})) ||
         (node.kind == Node::Kind::kMethod && IsMutatingMethod(node.text));
}

}  // namespace

StatusOr<std::vector<flow::Node>> Tracer::Trace(const Definition* workflow) {
  runs_definitions_ = workflow == nullptr;
  for (const Node* statement : home_.script.top->children) Evaluate(*statement);
  if (workflow != nullptr) {
    if (!workflow->name.empty()) steps_.clear();
    frame_ = {.module = &home_, .scopes = {{}}};
    for (const Node* input : Section(*workflow->body, "take"))
      Declare(input->kind == Kind::kDeclare ? input->child(0) : *input);
    Block(workflow->body->children);
  }
  RETURN_IF_ERROR(status_);
  return std::move(steps_);
}

bool Tracer::Spend(const Node& node, size_t amount) {
  if (!status_.ok()) return false;
  if ((work_ += amount) > kMostWork) {
    status_ = Invalid("{}:{}: with functions expanded, more expressions than the limit of {}",
                      home_.script.path, LineOf(node), kMostWork);
  } else if (depth_ > limits::kNesting) {
    status_ = Invalid("{}:{}: calls are nested deeper than the limit of {}", home_.script.path,
                      LineOf(node), limits::kNesting);
  }
  return status_.ok();
}

uint32_t Tracer::LineOf(const Node& node) const {
  return frame_.module == &home_ ? node.line : frame_.call_line;
}

Tracer::Steps Tracer::Collect(const Action& action) {
  Steps outer = std::exchange(steps_, {});
  action();
  return std::exchange(steps_, std::move(outer));
}

void Tracer::Under(const Guard& guard, const Node& where, const Action& action) {
  const Guard outer = std::exchange(frame_.path, Guard::And(frame_.path, guard));
  Steps steps = Collect(action);
  frame_.path = outer;
  if (!steps.empty()) steps_.push_back(flow::Node::Guarded(guard, LineOf(where), std::move(steps)));
}

void Tracer::Repeat(const Node& where, const Action& action) {
  values_.EnterLoop();
  Steps steps = Collect(action);
  values_.LeaveLoop();
  if (!steps.empty()) steps_.push_back(flow::Node::Loop(LineOf(where), std::move(steps)));
}

// Adds a node that runs unless an earlier jump was taken.
void Tracer::Emit(flow::Node node, const Node& where) {
  const Guard reached = Guard::Not(Guard::Or(frame_.returned, frame_.broken));
  if (reached.kind() == Guard::Kind::kTrue) {
    steps_.push_back(std::move(node));
  } else {
    steps_.push_back(flow::Node::Guarded(reached, LineOf(where), {}));
    steps_.back().children.push_back(std::move(node));
  }
}

Binding* Tracer::Find(const std::string& name) {
  for (Scope& scope : std::views::reverse(frame_.scopes)) {
    if (const auto found = scope.find(name); found != scope.end()) return &found->second;
  }
  Scope& globals = globals_[frame_.module];
  const auto found = globals.find(name);
  return found == globals.end() ? nullptr : &found->second;
}

void Tracer::Declare(const Node& names, const Binding& value) {
  if (names.kind == Kind::kList) {
    for (const Node* name : names.children) Declare(*name);
  } else if (names.kind == Kind::kName && Spend(names)) {
    // The outermost block of the script declares what its workflows see.
    (frame_.scopes.empty() ? globals_[frame_.module] : frame_.scopes.back())[names.text] =
        value ? value : values_.Unknown(names.text);
  }
}

void Tracer::Assign(const Node& target, const Binding& value) {
  if (target.kind == Kind::kList) {
    for (const Node* item : target.children) Assign(*item, Unknown(*item));
  } else if (const std::string param = ParamName(target); !param.empty()) {
    // The command line overrides a script, so the value assigned is at most a default.
    Param(param) = values_.Input(Unknown(target)->key, param, project_.DefaultOf(home_, param));
  } else if (target.kind != Kind::kName) {
    Mutate(target);
  } else if (Binding* old = Find(target.text)) {
    const auto global = globals_[frame_.module].find(target.text);
    const bool outlives_frame =
        frame_.is_function && global != globals_[frame_.module].end() && old == &global->second;
    *old = outlives_frame ? Unknown(target)
                          : values_.Choose(Guard::And(frame_.path, Guard::Not(frame_.broken)),
                                           value, *old, TextOf(target));
  } else {
    globals_[frame_.module][target.text] = frame_.is_function ? Unknown(target) : value;
  }
}

// The variable or parameter that `object` is part of no longer holds what it did.
void Tracer::Mutate(const Node& object) {
  if (const std::string param = ParamName(object); !param.empty()) {
    *Param(param) = *Unknown(object);
  } else if (object.kind == Kind::kName) {
    if (Binding* value = Find(object.text)) {
      **value = *Unknown(object);
    } else if (object.text == "params") {
      for (auto& [name, known] : params_) known = values_.Unknown(name.second);
      Spend(object, params_.size());
    }
  } else if (object.kind == Kind::kProperty || object.Is(Kind::kOperator, "[]")) {
    Mutate(object.child(0));
  }
}

// Makes unknown whatever `code` changes, for when it is unknown how often or how far it runs.
void Tracer::Forget(const Node& code, bool for_good) {
  if (!Spend(code)) return;
  for (const Node* child : code.children) Forget(*child, for_good);
  if (!ChangesItsFirstChild(code)) return;
  const Node& changed = code.child(0);
  for (const Node* target : changed.kind == Kind::kList ? changed.children : Nodes{&changed}) {
    if (for_good && target->kind == Kind::kName) unstable_.insert(target->text);
    if (code.kind == Kind::kAssign && target->kind == Kind::kName) {
      if (Binding* value = Find(target->text)) *value = Unknown(*target);
    } else {
      Mutate(*target);
    }
  }
}

// Gives the value of the last statement, or null.
Binding Tracer::Block(std::span<const Node* const> statements) {
  frame_.scopes.emplace_back();
  Binding last;
  for (const Node* statement : statements) {
    // A bare name, as under `emit:`, runs nothing.
    last = IsComponent(*statement) ? nullptr : Evaluate(*statement);
  }
  frame_.scopes.pop_back();
  return last;
}

void Tracer::If(const Node& node) {
  Guard remaining;
  for (size_t i = 0; i < node.children.size(); i += 2) {
    const bool is_else = i + 1 == node.children.size();
    Guard condition;
    if (!is_else) Under(remaining, node.child(i), [&] { condition = Condition(node.child(i)); });
    Under(Guard::And(remaining, condition), node.child(i),
          [&] { Evaluate(node.child(is_else ? i : i + 1)); });
    remaining = Guard::And(remaining, Guard::Not(condition));
  }
}

void Tracer::Switch(const Node& node) {
  const Symbolic subject = *Evaluate(node.child(0));
  const Guard broken_before = frame_.broken;
  Guard unmatched;
  Guard falling = Guard::Always(false);
  for (size_t i = 1; i + 1 < node.children.size(); i += 2) {
    const Node& label = node.child(i);
    Guard matches = Guard::Always(label.children.empty());
    for (const Binding& value : EvaluateAll(label.children)) {
      // A class, a pattern or a range matches by rules of its own.
      const std::optional<Guard> known = value->constant() != nullptr
                                             ? Values::Equal(subject, *value)
                                             : Values::Member(subject, *value);
      matches = Guard::Or(matches, known ? *known : Values::Truth(*Unknown(label)));
    }
    const Guard entered = Guard::Or(falling, Guard::And(unmatched, matches));
    if (!label.children.empty()) unmatched = Guard::And(unmatched, Guard::Not(matches));
    std::span<const Node* const> body = node.child(i + 1).children;
    const bool breaks = !body.empty() && body.back()->Is(Kind::kJump, "break");
    Under(entered, label, [&] { Block(body.first(body.size() - (breaks ? 1 : 0))); });
    falling = breaks ? Guard::Always(false) : entered;
  }
  frame_.broken = broken_before;
}

// A loop or a closure: its first child declares variables, and the others are its code.
void Tracer::Loop(const Node& node) {
  const Frame before{.returned = frame_.returned, .broken = frame_.broken, .result = frame_.result};
  Repeat(node, [&] {
    frame_.scopes.emplace_back();
    Declare(node.child(0));
    Forget(node);
    for (const Node* part : std::span(node.children).subspan(1)) Evaluate(*part);
    frame_.scopes.pop_back();
  });
  frame_.scopes.emplace_back();
  Declare(node.child(0));
  Forget(node);
  frame_.scopes.pop_back();
  if (node.kind == Kind::kClosure) frame_.result = before.result;
  BlurJumps(before);
}

// Drops the jumps since `before`, which may or may not have been taken.
void Tracer::BlurJumps(const Frame& before) {
  frame_.returned = before.returned;
  frame_.broken = before.broken;
  if (frame_.result == before.result) return;
  // A function that has returned leaves only its result, so one unknown case covers it.
  const Binding result = values_.Unknown("an early result");
  frame_.result =
      before.result ? values_.Choose(before.returned, before.result, result, "a result") : result;
  frame_.returned = Guard::Or(before.returned, Values::Truth(*values_.Unknown("an early return")));
}

void Tracer::Try(const Node& node) {
  const Frame before{.returned = frame_.returned, .broken = frame_.broken, .result = frame_.result};
  for (const Node* part : node.children) {
    if (part->kind == Kind::kClosure) {
      Under(Values::Truth(*values_.Unknown("an exception")), *part, [&] {
        frame_.scopes.emplace_back();
        Declare(part->child(0));
        Evaluate(part->child(1));
        frame_.scopes.pop_back();
      });
    } else {
      Evaluate(*part);
    }
    Forget(*part);
    frame_.returned = before.returned;
    frame_.broken = before.broken;
  }
  BlurJumps(before);
}

void Tracer::Jump(const Node& node) {
  const Guard taken = Guard::And(frame_.path, Guard::Not(frame_.broken));
  if (node.text == "break") {
    frame_.broken = Guard::Or(frame_.broken, frame_.path);
    return;
  }
  if (node.text == "return") {
    const Binding value = node.children.empty() ? Unknown(node) : Evaluate(node.child(0));
    frame_.result =
        frame_.result ? values_.Choose(frame_.returned, frame_.result, value, TextOf(node)) : value;
  }
  // `continue` leaves the round as `return` leaves a closure.
  frame_.returned = Guard::Or(frame_.returned, taken);
}

void Tracer::Assignment(const Node& node) {
  const Node& target = node.child(0);
  if (node.children.size() == 1) {
    Declare(target);
    return;
  }
  const Node& source = node.child(1);
  if (source.kind == Kind::kClosure) {
    // It runs later, when the variables around it may hold anything.
    Forget(source, /*for_good=*/true);
    const bool was_deferred = std::exchange(deferred_, true);
    Evaluate(source);
    deferred_ = was_deferred;
  }
  const bool is_plain = node.kind == Kind::kDeclare || node.text == "=";
  Binding value = source.kind == Kind::kClosure ? nullptr : Evaluate(source);
  if (!value || !is_plain) value = Unknown(target);
  if (node.kind == Kind::kDeclare) {
    Declare(target, value);
  } else {
    Assign(target, value);
  }
}

}  // namespace wfsearch::nextflow
