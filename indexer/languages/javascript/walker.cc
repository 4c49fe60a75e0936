#include "indexer/languages/javascript/walker.h"

#include <algorithm>
#include <span>

#include "common/base/limits.h"
#include "indexer/languages/javascript/builtins.h"

namespace wfsearch::javascript {
namespace {

using enum Node::Kind;
using flow::Term;

struct Variable {
  Value value;
  const Node* function = nullptr;  // Then it has no value.
};

using Variables = std::map<std::string_view, Variable>;

// What holds at one place in a function.
struct State {
  std::vector<Variables> scopes;  // The innermost is last.
  size_t own = 0;                 // The first that belongs to this function.
  bool spoiled = false;           // Anything may have been changed.
  Term left = nullptr;            // When the function has returned or thrown already.
  std::optional<Value> result;    // What it returned then.
};

struct Callee {
  const Node* function = nullptr;
  size_t scopes = 0;  // How many it sees.
};

class Walker {
 public:
  Walker(const Scope& scope, Operations& operations, Budget& budget)
      : scope_(scope),
        operations_(operations),
        terms_(operations.terms()),
        budget_(budget),
        terms_made_(terms_.size()) {}

  Value Invoke(const Callee& callee, std::span<const Value> arguments) {
    const Node& function = *callee.function;
    State inner{Copy(callee.scopes), callee.scopes, state_.spoiled, terms_.Boolean(false)};
    Variables& variables = inner.scopes.emplace_back();
    for (const std::string& name : function.variables) variables[name] = {operations_.Undefined()};
    for (size_t i = 0; i + 1 < function.parts.size(); ++i) {
      variables[function.parts[i]->value] = {i < arguments.size() ? arguments[i]
                                                                  : operations_.Undefined()};
    }
    budget_.steps -= std::ssize(variables);
    const size_t effects = effects_;
    State outer = std::exchange(state_, std::move(inner));
    Run(*function.parts.back());
    Leave(operations_.Undefined());
    const std::optional<Value> result = std::exchange(state_, std::move(outer)).result;
    state_.spoiled |= effects_ != effects;
    return result ? *result : operations_.Unknown(function.text);
  }

 private:
  bool MayGoOn() {
    const size_t made = terms_.size() - std::exchange(terms_made_, terms_.size());
    budget_.steps -= 1 + static_cast<int64_t>(made);
    return !budget_.IsSpent() && depth_ < limits::kNesting;
  }

  std::vector<Variables> Copy(size_t count) {
    for (size_t i = 0; i < count; ++i) budget_.steps -= 1 + std::ssize(state_.scopes[i]);
    return {state_.scopes.begin(), state_.scopes.begin() + static_cast<ptrdiff_t>(count)};
  }

  Value Spoil(const Node& node) {
    state_.spoiled = true;
    ++effects_;
    return operations_.Unknown(node.text);
  }

  // A run that throws does not count, so the value of the other paths will do for it.
  std::optional<Value> Either(Term test, const std::optional<Value>& yes,
                              const std::optional<Value>& no) const {
    return yes && no ? operations_.Choose(test, *yes, *no) : yes ? yes : no;
  }

  void Leave(const std::optional<Value>& value) {
    state_.result = Either(state_.left, state_.result, value);
    state_.left = terms_.Boolean(true);
  }

  template <typename Yes, typename No>
  void Branch(Term test, const Yes& yes, const No& no) {
    if (test->constant) return test->IsTrue() ? yes() : no();
    State other{Copy(state_.scopes.size()), state_.own, state_.spoiled, state_.left, state_.result};
    yes();
    std::swap(state_, other);
    no();
    if (state_.left->IsTrue()) {
      state_.scopes = std::move(other.scopes);
      state_.spoiled = other.spoiled;
    } else if (!other.left->IsTrue()) {
      state_.spoiled |= other.spoiled;
      for (size_t i = state_.own; i < state_.scopes.size(); ++i) {
        for (auto& [name, variable] : state_.scopes[i]) {
          const Variable& its = other.scopes[i].at(name);
          state_.spoiled |= its.function != variable.function;
          if (its.function == nullptr && variable.function == nullptr)
            variable.value = operations_.Choose(test, its.value, variable.value);
        }
      }
    }
    state_.result = Either(test, other.result, state_.result);
    state_.left = terms_.Select(test, other.left, state_.left);
  }

  void Run(const Node& node) {
    if (state_.left->IsTrue()) return;
    if (!MayGoOn() || node.kind == kOther || node.kind == kBreak) return Leave(Spoil(node));
    ++depth_;
    if (node.kind == kBlock) {
      state_.scopes.emplace_back();
      for (const Node* statement : node.parts) Run(*statement);
      state_.scopes.pop_back();
    } else if (node.kind == kLet) {
      Variable variable = Bound(*node.parts[0]);
      state_.scopes.back()[node.value] = std::move(variable);
    } else if (node.kind == kIf) {
      Branch(
          operations_.Truthy(Evaluate(*node.parts[0])), [&] { Run(*node.parts[1]); },
          [&] { Run(*node.parts[2]); });
    } else if (node.kind == kReturn || node.kind == kThrow) {
      Leave(node.kind == kReturn ? std::optional(Evaluate(*node.parts[0])) : std::nullopt);
    } else {
      Evaluate(node);
    }
    --depth_;
  }

  Variable Bound(const Node& value) {
    if (value.kind == kFunction) return {.function = &value};
    Variable variable{Evaluate(value)};
    variable.value.is_new = false;
    return variable;
  }

  // How many scopes reach as far as the variable: 0 if the script does not declare it.
  size_t Find(std::string_view name) const {
    size_t count = state_.scopes.size();
    while (count > 0 && !state_.scopes[count - 1].contains(name)) --count;
    return count;
  }

  bool IsGlobal(const Node& node) const { return node.kind == kName && Find(node.value) == 0; }

  Value Evaluate(const Node& node) {
    if (!MayGoOn()) return Spoil(node);
    ++depth_;
    Value value = Dispatch(node);
    --depth_;
    return value;
  }

  Value Dispatch(const Node& node) {
    if (node.kind == kString) return operations_.Text(node.value);
    if (node.kind == kNumber) return operations_.Number(node.number);
    if (node.kind == kPattern) return PatternOf(operations_, node.value);
    if (node.kind == kName) return Name(node);
    if (node.kind == kCall) return Call(node);
    if (node.kind == kAssign) return Assign(node);
    if (node.kind == kLogical || node.kind == kConditional) return Logic(node);
    if (node.kind == kFunction || node.kind == kOther) return Spoil(node);
    if (node.kind == kMember && IsGlobal(*node.parts[0]) && node.parts[0]->value == "inputs") {
      const Term name = Evaluate(*node.parts[1]).term;
      const bool is_known = !state_.spoiled && name->kind == flow::TermNode::Kind::kText;
      const std::optional<Value> input = is_known ? scope_.input(name->text) : std::nullopt;
      return input ? Value{input->term, input->type, nullptr, input->defined, input->truth}
                   : operations_.Unknown(node.text);
    }
    const std::vector<Value> parts = EvaluateAll(node.parts);
    if (state_.spoiled) return operations_.Unknown(node.text);
    if (node.kind == kList) return operations_.List(parts);
    if (node.kind == kObject) return Object(parts);
    if (node.kind == kMember) return operations_.Member(parts[0], parts[1]);
    if (node.kind == kUnary) return operations_.Unary(node.value, parts[0]);
    return operations_.Binary(node.value, parts[0], parts[1]);
  }

  std::vector<Value> EvaluateAll(std::span<const Node* const> nodes) {
    std::vector<Value> values;
    for (const Node* node : nodes) values.push_back(Evaluate(*node));
    return values;
  }

  Value Name(const Node& node) {
    const std::string& name = node.value;
    if (const size_t count = Find(name); count > 0) {
      const Variable& variable = state_.scopes[count - 1].at(name);
      return state_.spoiled || variable.function != nullptr ? Spoil(node) : variable.value;
    }
    if (name == "true" || name == "false")
      return Operations::Boolean(terms_.Boolean(name == "true"));
    if (name == "null") return operations_.Null();
    if (name == "undefined") return operations_.Undefined();
    if (name == "self" && scope_.self && !state_.spoiled) return *scope_.self;
    return operations_.Unknown(name);
  }

  Value Object(std::span<const Value> parts) {
    std::vector<Term> entries;
    Type::Members members;
    for (size_t i = 0; i < parts.size(); i += 2) {
      const Term key = operations_.ToText(parts[i]).term;
      if (!key->constant) return operations_.Unknown("an object", {Type::kRecord});
      entries.insert(entries.end(), {key, parts[i + 1].term});
      members.insert_or_assign(key->text, parts[i + 1].type);
    }
    return {.term = terms_.Map(std::move(entries)),
            .type = {.kinds = Type::kRecord,
                     .members = std::make_shared<const Type::Members>(std::move(members))},
            .is_new = true};
  }

  Value Assign(const Node& node) {
    const Node& target = *node.parts[0];
    const Variable variable = Bound(*node.parts[1]);
    const size_t count = target.kind == kName ? Find(target.value) : 0;
    if (count <= state_.own) return Spoil(node);
    state_.scopes[count - 1].at(target.value) = variable;
    return variable.function != nullptr ? operations_.Unknown(node.text) : variable.value;
  }

  Value Logic(const Node& node) {
    const Value first = Evaluate(*node.parts[0]);
    const Term test = node.value == "??" ? operations_.Defined(first) : operations_.Truthy(first);
    Value yes = first;
    Value no = first;
    if (node.kind == kLogical && node.value != "??") {
      yes.truth = terms_.Boolean(true);
      no.truth = terms_.Boolean(false);
    }
    if (node.kind == kLogical) yes.type = yes.type.NotNull();
    Branch(
        test,
        [&] {
          if (node.kind == kConditional || node.value == "&&") yes = Evaluate(*node.parts[1]);
        },
        [&] {
          if (node.value != "&&") no = Evaluate(*node.parts.back());
        });
    const Value value = operations_.Choose(test, yes, no);
    return value.type.kinds == Type::kBoolean ? Operations::Boolean(operations_.Truthy(value))
                                              : value;
  }

  Callee FindFunction(const Node& node) const {
    if (node.kind == kFunction) return {&node, state_.scopes.size()};
    if (node.kind != kName || state_.spoiled) return {};
    if (const size_t count = Find(node.value); count > 0)
      return {state_.scopes[count - 1].at(node.value).function, count};
    return {scope_.library != nullptr ? scope_.library->Find(node.value) : nullptr};
  }

  Value Call(const Node& node) {
    const Node& target = *node.parts[0];
    const std::span<const Node* const> written = std::span(node.parts).subspan(1);
    const bool is_method = target.kind == kMember && target.parts[1]->kind == kString;
    const std::string& name = is_method ? target.parts[1]->value : target.value;
    const Node& owner = is_method ? *target.parts[0] : target;
    std::optional<Value> result;
    if (const Callee callee = FindFunction(target); callee.function != nullptr) {
      std::vector<Value> arguments = EvaluateAll(written);
      for (Value& argument : arguments) argument.is_new = false;
      return Invoke(callee, arguments);
    }
    if (IsGlobal(owner) && owner.value != "self") {
      result = CallFunction(operations_, is_method ? owner.value + "." + name : name,
                            EvaluateAll(written));
    } else if (is_method && TakesCallback(name) && written.size() == 1) {
      result = ForEach(Evaluate(owner), name, *written[0]);
    } else if (is_method) {
      const Value object = Evaluate(owner);
      result = CallMethod(operations_, object, name, EvaluateAll(written));
    }
    return result && !state_.spoiled ? *result : Spoil(node);
  }

  std::optional<Value> ForEach(const Value& list, std::string_view name, const Node& callback) {
    const Callee callee = FindFunction(callback);
    const bool is_truth = IsGlobal(callback) && callback.value == "Boolean";
    // It is not given the item's position, and flow has one Element at a time.
    if (in_callback_ || (!is_truth && (!callee.function || callee.function->parts.size() > 2)))
      return std::nullopt;
    in_callback_ = true;
    std::optional<Value> result = CallForEach(operations_, list, name, [&](const Value& item) {
      return is_truth ? Operations::Boolean(operations_.Truthy(item)) : Invoke(callee, {&item, 1});
    });
    in_callback_ = false;
    return result;
  }

  const Scope& scope_;
  Operations& operations_;
  flow::Terms& terms_;
  Budget& budget_;
  size_t terms_made_;  // When the budget was last charged.
  State state_;
  size_t depth_ = 0;
  size_t effects_ = 0;
  bool in_callback_ = false;
};

}  // namespace

Value Walk(const Node& function, const Scope& scope, Operations& operations, Budget& budget) {
  return Walker(scope, operations, budget).Invoke({&function}, {});
}

}  // namespace wfsearch::javascript
