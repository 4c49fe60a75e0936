#include <algorithm>
#include <ranges>

#include "common/base/one_of.h"
#include "indexer/languages/snakemake/interpreter.h"

namespace wfsearch::snakemake {
namespace {

using enum Node::Kind;
using Type = Object::Kind;

constexpr size_t kDeepestCall = 12;

bool IsSpreadOrOptional(const Item& item) { return item.is_many || !item.when->IsTrue(); }

}  // namespace

Ref Interpreter::Unknown(const Node& node, Origin origin) {
  return heap_.Of(heap_.Unknown(node.source.empty() ? "something unknown" : node.source, origin));
}

Ref Interpreter::Evaluate(const Node& node) {
  constexpr size_t kDeepest = 500;
  if (depth_ > kDeepest) heap_.Allow(-1);
  if (!heap_.Spend(1 + node.text.size() / 256)) return Unknown(node);
  ++depth_;
  const Ref value = heap_.Settle(Compute(node));
  --depth_;
  return value;
}

Ref Interpreter::Compute(const Node& node) {
  switch (node.kind) {
    case kName:
      return Lookup(node.text);
    case kNumber: {
      const std::optional<double> number = NumberIn(node.text);
      return number ? heap_.Of(terms_.Number(*number)) : Unknown(node, Origin::kData);
    }
    case kText:
      return heap_.Text(node.text);
    case kFormat: {
      Term text = terms_.Text("");
      for (const Node* piece : node.children) {
        text = Concat(heap_, text,
                      TextOf(heap_, piece->kind == kUnknown ? Unknown(node, Origin::kData)
                                                            : Evaluate(*piece)));
        if (heap_.left() < 0) break;
      }
      return heap_.Of(text);
    }
    case kImported:
      return Imported(node.text);
    case kList:
    case kDict: {
      const Ref collection = Collect(node.children);
      collection->is_unordered = node.text == "set";
      if (node.kind == kList) return collection;
      const Ref dict = heap_.New({.kind = Type::kDict});
      std::ranges::copy_if(collection->items, std::back_inserter(dict->items),
                           [](const Item& item) { return item.key != nullptr; });
      return dict;
    }
    case kGather: {
      Scope* const outer = std::exchange(
          scope_, &scopes_.emplace_back(Scope{scope_->module, scope_, heap_.guard()}));
      Frame frame = std::exchange(
          frame_, {.yields = heap_.New({.kind = node.text == "dict" ? Type::kDict : Type::kList,
                                        .is_unordered = node.text == "set"})});
      Term* const raised = std::exchange(raised_, nullptr);
      const size_t failures = failures_.size();
      heap_.When(heap_.True(), [&] { Run(node.child(0)); });
      // A generator may never be asked for its items.
      failures_.resize(failures);
      raised_ = raised;
      scope_ = outer;
      return std::exchange(frame_, std::move(frame)).yields;
    }
    case kYield:
      if (std::vector<Item> items = Collect(node.children)->items; frame_.yields != nullptr) {
        if (frame_.yields->kind == Type::kDict)
          std::erase_if(items, [](const Item& item) { return item.key == nullptr; });
        Extend(heap_, frame_.yields, std::move(items));
      }
      return heap_.None();
    case kAttribute:
      return heap_.OnArms(Evaluate(node.child(0)),
                          [&](Ref arm) { return Attribute(arm, node.text); });
    case kIndex: {
      const Ref whole = Evaluate(node.child(0));
      if (node.child(1).kind == kSlice) return Slice(whole, node);
      return Index(heap_, whole, Evaluate(node.child(1)));
    }
    case kCall: {
      const Node& callee = node.child(0);
      const bool is_method = callee.kind == kAttribute;
      const bool names_setting = std::exchange(module().config_is_global,
                                               module().config_is_global && callee.kind != kName);
      const Ref first = Evaluate(is_method ? callee.child(0) : callee);
      module().config_is_global = names_setting;
      const Ref arguments = Collect(std::span(node.children).subspan(1));
      return heap_.OnArms(first, [&](Ref arm) {
        return is_method ? Method(arm, callee.text, arguments, node) : Call(arm, arguments, node);
      });
    }
    case kOperator:
      return Operate(node);
    case kTernary: {
      const Term holds = Truth(heap_, Evaluate(node.child(0)));
      Ref yes = nullptr;
      Ref no = nullptr;
      heap_.When(holds, [&] { yes = Evaluate(node.child(1)); });
      heap_.When(terms_.Not(holds), [&] { no = Evaluate(node.child(2)); });
      return yes != nullptr && no != nullptr ? heap_.Choose(holds, yes, no)
             : yes != nullptr                ? yes
             : no != nullptr                 ? no
                                             : heap_.None();
    }
    case kFunction: {
      homes_.try_emplace(&node, script_);
      const Ref function = heap_.New({.kind = Type::kFunction, .node = &node, .scope = scope_});
      for (const Node* parameter : std::span(node.children).subspan(1)) {
        if (parameter->kind == kNamed && !parameter->children.empty())
          function->items.push_back(
              {heap_.True(), Evaluate(parameter->child(0)), heap_.Text(parameter->text)});
      }
      return function;
    }
    case kAssign: {
      const Ref value = Evaluate(node.child(0));
      for (const Node* target : std::span(node.children).subspan(1)) Assign(*target, value);
      return value;
    }
    default:
      return Unknown(node);
  }
}

Ref Interpreter::Lookup(const std::string& name) {
  if (name == "True" || name == "False") return heap_.Of(terms_.Boolean(name == "True"));
  if (name == "None") return heap_.None();
  for (const Scope* scope = scope_; scope != nullptr; scope = scope->outer) {
    if (const auto found = scope->names.find(name); found != scope->names.end())
      return found->second;
  }
  if (module().config_is_global &&
      !IsOneOf(name, {"workflow", "rules", "checkpoints", "logger", "os", "sys", "zip"}))
    return Index(heap_, module().scope.names.at("config"), heap_.Text(name));
  return Imported(name);
}

Ref Interpreter::Imported(const std::string& name) {
  const auto folder = [&](const std::string& path) {
    const std::string whole = fmt::format("{}/{}", kTop, path);
    return heap_.Text(whole.substr(0, whole.rfind('/')));
  };
  const std::string& current = loading_ != nullptr ? loading_->path : entry_;
  if (name == "workflow.basedir") return folder(entry_);
  if (name == "workflow.current_basedir") return folder(current);
  if (name == "workflow.snakefile") return heap_.Text(fmt::format("{}/{}", kTop, current));
  if (name == "workflow.main_snakefile") return heap_.Text(fmt::format("{}/{}", kTop, entry_));
  if (name == "os.sep" || name == "os.path.sep") return heap_.Text("/");
  Ref& known = module().outside[name];
  if (known == nullptr) known = heap_.New({.kind = Type::kImported, .name = name});
  // These come from the caller's surroundings.
  if (known->term == nullptr && (name.starts_with("os.") || name.starts_with("sys.") ||
                                 name.starts_with("pep.") || name.starts_with("workflow.")))
    known->term = heap_.Unknown(name, Origin::kData);
  return known;
}

Ref Interpreter::Operate(const Node& node) {
  const Ref left = Evaluate(node.child(0));
  if (node.text == "not") return heap_.Of(terms_.Not(Truth(heap_, left)));
  if (node.children.size() == 1) {
    const bool is_number = left->kind == Type::kTerm && left->term->kind == TermKind::kNumber;
    return is_number && node.text == "-"
               ? heap_.Of(terms_.Number(-left->term->number))
               : heap_.Of(heap_.UnknownFrom(node.source, heap_.TermOf(left)));
  }
  if (node.text != "and" && node.text != "or")
    return Apply(heap_, node.text, left, Evaluate(node.child(1)), node.source);
  const Term holds = Truth(heap_, left);
  const Term goes_on = node.text == "and" ? holds : terms_.Not(holds);
  Ref right = nullptr;
  heap_.When(goes_on, [&] { right = Evaluate(node.child(1)); });
  if (right == nullptr) return left;
  const Ref result = heap_.Choose(goes_on, right, left);
  if (result == right || result == left) return result;
  // Kept as logic, in which each side can be told apart. A list may yet grow.
  if (left->IsCollection() || right->IsCollection()) return result;
  const Term other = Truth(heap_, right);
  result->truth = node.text == "and" ? terms_.And(holds, other) : terms_.Or(holds, other);
  return result;
}

// The items of a list or a dict, or the arguments of a call.
Ref Interpreter::Collect(std::span<const Node* const> nodes) {
  std::vector<Item> items;
  for (const Node* node : nodes) {
    if (heap_.left() < 0) break;
    if (node->kind == kSpread) {
      const Ref whole = Evaluate(node->child(0));
      std::ranges::copy(node->text == "*" ? heap_.ItemsOf(whole) : MembersOf(heap_, whole),
                        std::back_inserter(items));
    } else if (node->kind == kNamed || node->kind == kPair) {
      const Ref key = node->kind == kNamed ? heap_.Text(node->text)
                                           : heap_.Of(heap_.TermOf(Evaluate(node->child(0))));
      items.push_back({heap_.True(), Evaluate(*node->children.back()), key});
    } else {
      items.push_back({heap_.True(), Evaluate(*node)});
    }
  }
  return heap_.List(std::move(items));
}

Ref Interpreter::Argument(Ref arguments, size_t place, std::string_view name) {
  bool is_unsure = false;
  for (const Item& item : arguments->items) {
    if (item.key != nullptr && item.key->IsText()) {
      if (item.key->term->text != name) continue;
      return item.when->IsTrue() ? item.value : heap_.Of(heap_.Unknown(name, Origin::kCode));
    }
    if (item.key == nullptr && !is_unsure && !IsSpreadOrOptional(item) && place-- == 0)
      return item.value;
    is_unsure |=
        item.key != nullptr ? !name.empty() : IsSpreadOrOptional(item) && place < SIZE_MAX / 2;
  }
  return is_unsure ? heap_.Of(heap_.Unknown("an argument", Origin::kCode)) : nullptr;
}

Ref Interpreter::Attribute(Ref object, const std::string& name) {
  if (object->kind == Type::kImported) {
    if (object->name == "rules" || object->name == "checkpoints") return RuleNamed(name);
    if (object->name.size() < 200) return Imported(object->name + "." + name);
  }
  if (object->kind == Type::kFunction) return heap_.Of(heap_.Unknown(name, Origin::kCode));
  if (const Ref path = object->IsText()
                           ? PathFunction("Path." + name, heap_.List({{heap_.True(), object}}), {})
                           : nullptr)
    return path;
  return Index(heap_, object, heap_.Text(name));
}

Ref Interpreter::Slice(Ref whole, const Node& node) {
  return heap_.OnArms(whole, [&](Ref arm) {
    if (arm->kind != Type::kList) {
      const Term text = heap_.TermOf(arm);
      return heap_.Of(text->constant || text->Is(Operator::kAdd)
                          ? heap_.Unknown(node.source, Origin::kCode)
                          : heap_.UnknownFrom(node.source, text));
    }
    const Ref part = heap_.List(heap_.ItemsOf(arm));
    const bool is_whole = std::ranges::all_of(
        node.child(1).children, [](const Node* bound) { return bound->Is(kName, "None"); });
    if (!is_whole) ListMethod(part, "pop", heap_.List());
    return part;
  });
}

Ref Interpreter::Call(Ref callee, Ref arguments, const Node& node) {
  if (callee->kind == Type::kImported) return CallImported(callee->name, arguments, node);
  if (callee->kind == Type::kTerm && !heap_.IsFromCode(callee->term))
    return Unknown(node, Origin::kData);
  bool may_change = true;
  if (callee->kind == Type::kFunction) {
    // Recursion over unknown values would never end.
    const bool may_recurse = std::ranges::count(calls_, callee->node) < (heap_.is_blind() ? 1 : 3);
    if (may_recurse && calls_.size() < kDeepestCall) return CallFunction(callee, arguments, node);
    bool binds = false;
    may_change = false;
    ForEachNode(*callee->node, [&](const Node& part) {
      heap_.Spend(part.kind == kBlock ? 1 : 0);
      binds |= part.kind == kGlobal;
      may_change |= part.kind == kDelete || part.kind == kUpdate ||
                    (part.kind == kAssign && part.children.back()->kind != kName) ||
                    (part.kind == kAttribute && IsChangingMethod(part.text));
    });
    if (binds && is_loading_) Forget();
  }
  for (size_t i = 0; may_change && i < arguments->items.size(); ++i)
    heap_.Spoil(arguments->items[i].value, Origin::kCode);
  return Unknown(node);
}

Ref Interpreter::CallFunction(Ref function, Ref arguments, const Node& node) {
  const Node& definition = *function->node;
  Scope& scope =
      scopes_.emplace_back(Scope{function->scope->module, function->scope, heap_.guard()});
  // Those that functools.partial gave come first.
  const Ref all = heap_.List();
  std::ranges::copy_if(function->items, std::back_inserter(all->items),
                       [](const Item& item) { return item.key == nullptr; });
  std::ranges::copy(arguments->items, std::back_inserter(all->items));
  heap_.Spend(4 + definition.children.size() * (1 + all->items.size() / 8));
  size_t place = 0;
  for (const Node* parameter : std::span(definition.children).subspan(1)) {
    if (parameter->kind == kSpread) {
      const Ref rest = heap_.New({.kind = parameter->text == "*" ? Type::kList : Type::kDict});
      size_t seen = 0;
      std::ranges::copy_if(all->items, std::back_inserter(rest->items), [&](const Item& item) {
        if (item.key == nullptr)
          return rest->kind == Type::kList && (seen++ >= place || item.is_many);
        return rest->kind == Type::kDict &&
               !(item.key->IsText() && scope.names.contains(item.key->term->text));
      });
      scope.names[parameter->child(0).text] = rest;
      place = SIZE_MAX;
      continue;
    }
    Ref value = Argument(all, place == SIZE_MAX ? place : place++, parameter->text);
    for (auto given = function->items.rbegin(); value == nullptr && given != function->items.rend();
         ++given) {
      if (given->key != nullptr && given->key->IsText() &&
          given->key->term->text == parameter->text)
        value = given->value;
    }
    scope.names[parameter->text] = value != nullptr ? value : Unknown(node, Origin::kData);
  }

  called_.insert(&definition);
  const Term guard = heap_.guard();
  Scope* const outer = std::exchange(scope_, &scope);
  const Script* const script = std::exchange(script_, homes_.at(&definition));
  Frame frame = std::exchange(frame_, {.yields = heap_.List()});
  calls_.push_back(&definition);
  Run(definition.child(0));
  calls_.pop_back();
  std::swap(frame, frame_);
  script_ = script;
  scope_ = outer;
  const bool falls_off = !heap_.guard()->IsFalse();
  heap_.set_guard(guard);
  if (!frame.yields->items.empty()) return frame.yields;
  Ref result = falls_off || frame.returns.empty() ? heap_.None() : frame.returns.back().value;
  for (const auto& exit : std::views::reverse(frame.returns))
    result = heap_.Choose(heap_.UnderGuard(exit.when), exit.value, result);
  return result;
}

}  // namespace wfsearch::snakemake
