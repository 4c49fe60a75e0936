// Methods, the operators of channels, and functions that no script defines.

#include <absl/strings/ascii.h>

#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {

namespace {

using TermKind = flow::TermNode::Kind;

std::string OnData(const Node& test) { return "the data (" + TextOf(test) + ")"; }

// Whether it may end in null, as an `if` without an `else` does.
bool MayGiveNothing(const Node& node) {
  if (node.kind == Node::Kind::kBlock || node.kind == Node::Kind::kJump)
    return node.children.empty() || MayGiveNothing(*node.children.back());
  if (node.kind != Node::Kind::kIf && node.kind != Node::Kind::kTernary)
    return node.Is(Node::Kind::kName, "null");
  bool may = node.children.size() % 2 == 0 || MayGiveNothing(*node.children.back());
  for (size_t arm = 1; arm < node.children.size(); arm += 2) may |= MayGiveNothing(node.child(arm));
  return may;
}

// The first text that is written in it.
const Node* TextIn(const Node& node) {
  if (node.kind == Node::Kind::kString || node.kind == Node::Kind::kTemplate) return &node;
  for (const Node* child : node.children) {
    if (const Node* text = TextIn(*child)) return text;
  }
  return nullptr;
}

}  // namespace

Cell* Tracer::Method(const Node& node) {
  const Node& object = node.child(0);
  const std::span written = std::span(node.children).subspan(1);
  if (IsComponent(object)) {
    const Cells arguments = Arguments(written);
    if (IsOneOf(node.text, {"recurse", "scan"}))
      Repeat(node, [&] { CallNamed(object.text, node, {}); });
    return IsOneOf(node.text, {"call", "run"}) ? CallNamed(object.text, node, arguments) : nullptr;
  }
  const std::string owner = object.height <= 3 ? DottedName(object) : "";
  // The classes in lib/ are handed the log.
  if (owner == "log" && node.text == "error") return StaticMethod(node, owner);
  if (!owner.empty() && Find(owner.substr(0, owner.find('.'))) == nullptr &&
      (absl::ascii_isupper(owner[0]) || owner.starts_with("nextflow.") ||
       IsOneOf(owner, {"channel", "log", "workflow"})) &&
      Resolve(owner.substr(0, owner.find('.'))).empty())
    return StaticMethod(node, owner.substr(owner.rfind('.') + 1));
  if (node.text == "call") {
    Cell* callee = Evaluate(object);
    if (object.kind == Kind::kTemplate)
      return CallComputed(TermOf(callee), node, Arguments(written));
    return CallValue(callee, node, Arguments(written));
  }
  return MethodOf(node, Evaluate(object), written);
}

Cell* Tracer::StaticMethod(const Node& node, const std::string& owner) {
  const Cells arguments = Arguments(std::span(node.children).subspan(1));
  if (owner == "Channel" || owner == "channel") {
    HandOut(node, arguments, /*may_change=*/false);
    if (IsOneOf(node.text, {"fromPath", "fromFilePairs"})) CheckFile(node, arguments);
    return New(ChannelFactory(terms_, node.text, TermsOf(arguments)));
  }
  if (owner == "Nextflow" || (owner == "System" && node.text == "exit"))
    return Builtin(node, arguments);
  if (owner == "log" && node.text == "error" && !arguments.empty())
    logged_ = {path_, TermOf(arguments[0])};
  if (Cell* result = LibraryMethod(node, owner, arguments)) return result;
  HandOut(node, arguments, !IsOneOf(owner, {"log", "workflow", "out", "err", "Math", "String"}));
  return nullptr;
}

// A static method of a class in lib/. Null if it is not followed: one that is long, as are those
// that write reports, or that changes an object, which may be `params`.
Cell* Tracer::LibraryMethod(const Node& node, const std::string& owner, const Cells& arguments) {
  constexpr size_t kLongest = 4000;
  if (in_config_ || !absl::ascii_isupper(owner[0]) || work_ > kMostWork / 4) return nullptr;
  const std::string path = project_.RootOf(home_) + "lib/" + owner + ".groovy";
  const Module* module = project_.tree().Has(path) ? &project_.Load(path) : nullptr;
  if (module == nullptr || !module->status.ok() || !module->script.warnings.empty()) return nullptr;
  const std::vector<Target>& targets = project_.Resolve(*module, node.text);
  if (targets.size() != 1 || targets[0].definition->body->source.size() > kLongest) return nullptr;
  bool changes = false;
  ForEachNode(*targets[0].definition->body, [&](const Node& part) {
    changes |= part.kind == Kind::kAssign && part.child(0).kind != Kind::kName;
  });
  return changes ? nullptr : CallTarget(targets[0], node.text, node, arguments);
}

// `node` gives the name. It is a method, or in a pipe a call or a bare name.
Cell* Tracer::MethodOf(const Node& node, Cell* object, std::span<const Node* const> written) {
  const std::string& name = node.text;
  const bool has_closure = written.size() == 1 && written[0]->kind == Kind::kClosure;
  if (has_closure && IsOneOf(name, {"set", "tap", "into"})) return NameChannel(*written[0], object);
  Cells operands = Arguments(written);
  operands.insert(operands.begin(), object);
  const Term self = TermOf(object);
  const bool is_channel =
      IsChannel(self) || (IsOperator(name) && (name != "merge" || self->kind != TermKind::kMap));
  const Closure* closure = operands.size() == 2 && operands[1]->is_closure &&
                                   operands[1]->closures[0]->code->kind == Kind::kClosure
                               ? operands[1]->closures[0]
                               : nullptr;
  if (closure != nullptr && name == "filter") return Filter(node, object, *closure);
  if (closure != nullptr && name == "map" && MayGiveNothing(closure->code->child(1)))
    return MapSome(node, object, *closure);
  if (closure != nullptr && name == "branch") return Route(node, object, *closure);

  Cell* result = nullptr;
  if (closure != nullptr && !is_channel &&
      IsOneOf(name, {"any", "collect", "count", "each", "every", "find", "findAll"})) {
    result = Iterate(node, name, object, *closure);
  } else {
    // What the object holds may be what is called.
    if (!is_channel && !object->closures.empty() && !ChangesItsObject(name))
      CallValue(object, node, {operands.begin() + 1, operands.end()});
    Cells given = operands;
    given[0] = Derived(terms_.Unknown("an item", loops_), {&object, 1});
    given[0]->closures.clear();
    if (!ChangesItsObject(name) || name == "with")
      Release(given, node, /*is_deferred=*/!IsList(self) && !name.starts_with("each"));
    if (!is_channel) result = ValueMethod(node, operands);
  }
  const bool is_typed = frame_.context.module->script.is_typed;
  if (is_channel) return New(ApplyOperator(terms_, name, TermsOf(operands), is_typed));
  if (result != nullptr && name == "contains" && operands.size() == 2)
    result->term = AsMember(result->term, *object, *operands[1]);
  if (result == nullptr) result = Derived(terms_.Unknown(TextOf(node), loops_), {&object, 1});
  // The other operators give null for null by themselves.
  if (node.is_safe && (result->term->IsCondition() || name == "toString"))
    return New(terms_.Select(terms_.Defined(self), TermOf(result), terms_.Null()));
  if (node.is_safe && result->term->kind == TermKind::kUnknown) {
    const Term exact = terms_.Select(terms_.Defined(self), result->term, terms_.Null());
    result = Derived(terms_.Refined(result->term, exact), {&result, 1});
  }
  // Lists, texts and channels share these names, and this may be any.
  const bool is_join = name == "concat" || (name == "join" && !operands.back()->term->constant);
  if (!is_join && !KeepsEmptiness(name, is_typed) && name != "collectFile") return result;
  const Term has_items = terms_.Present(ApplyOperator(terms_, name, TermsOf(operands), is_typed));
  return Derived(terms_.Select(has_items, TermOf(result), terms_.Absent()), {&result, 1});
}

// Of anything but a channel. Null for an unknown value.
Cell* Tracer::ValueMethod(const Node& node, const Cells& operands) {
  const std::string& name = node.text;
  Cell* object = operands[0];
  std::vector<Term> terms = TermsOf(operands);
  if (terms[0] == params_ && terms.size() == 2 && terms[1]->kind == TermKind::kText &&
      !ChangesItsObject(name)) {
    Cell* value = Param(ParamName(terms[1]->text));
    if (name == "get") return value;
    if (name == "containsKey")
      return New(terms_.Or(terms_.Defined(TermOf(value)), Toss(TextOf(node))));
  }
  if (terms[0] == params_ && name == "getOrDefault" && terms.size() == 3 &&
      terms[1]->kind == TermKind::kText && settings_ != nullptr) {
    const std::string key = ParamName(terms[1]->text);
    Cell* value = Param(key);
    if (settings_->inputs.contains(key)) return value;
    return Derived(terms_.OrElse(TermOf(value), terms[2]), std::array{value, operands[2]});
  }
  if (name.starts_with('*')) {
    const Term list = std::exchange(terms[0], terms_.Element());
    const Term each = PureMethod(terms_, name.substr(1), terms);
    if (each != nullptr) return New(terms_.Pure(flow::Operator::kCollect, {list, each}));
  }
  if (ChangesCollection(name, terms) ||
      ChangesItsObject(name.substr(name.starts_with('*') ? 1 : 0))) {
    Change(object, name, {operands.begin() + 1, operands.end()});
    return IsOneOf(name, {"sort", "unique"}) && terms.size() == 1 ? object : nullptr;
  }
  const Term result = terms[0] == params_ ? nullptr : PureMethod(terms_, name, terms);
  if (result == nullptr) return nullptr;
  // A change to the parts of a text leaves the text as it is.
  return IsOneOf(name, {"split", "tokenize"}) && (terms.size() == 1 || terms[1]->constant)
             ? New(result)
             : Derived(result, {&object, 1});
}

// set { name }
Cell* Tracer::NameChannel(const Node& closure, Cell* channel) {
  const Nodes& statements = closure.child(1).children;
  if (std::ranges::all_of(statements, [](const Node* node) { return node->kind == Kind::kName; })) {
    for (const Node* name : statements) Assign(*name, channel);
  } else {
    // Groovy's own `tap`, which may change its object.
    Release(std::array{channel, Evaluate(closure)}, closure, /*is_deferred=*/false);
    Change(channel, "tap", {});
  }
  return channel;
}

Cell* Tracer::Filter(const Node& node, Cell* channel, const Closure& closure) {
  const Term item = terms_.Item("an item", loops_ + 1);
  const Term passes = Truth(terms_, ForAnyItem(closure, node, channel, /*is_deferred=*/true, item));
  const Nodes& statements = closure.code->child(1).children;
  const Term some =
      TakesWay(terms_, passes, item->depth, OnData(statements.empty() ? node : *statements.back()),
               terms_.Boolean(false));
  return New(NewChannel(terms_, terms_.And(terms_.Present(TermOf(channel)), some)));
}

// `map` emits no null, so it can be a filter too.
Cell* Tracer::MapSome(const Node& node, Cell* channel, const Closure& closure) {
  const Term item = terms_.Item("an item", loops_ + 1);
  const Term value = ForAnyItem(closure, node, channel, /*is_deferred=*/true, item);
  const Node* test = &closure.code->child(1);
  if (!test->children.empty()) test = test->children.back();
  if (test->kind == Kind::kIf || test->kind == Kind::kTernary) test = test->children[0];
  const Term some =
      TakesWay(terms_, terms_.Defined(value), item->depth, OnData(*test), terms_.Boolean(false));
  return New(NewChannel(terms_, terms_.And(terms_.Present(TermOf(channel)),
                                           terms_.Refined(terms_.Boolean(true), some))));
}

// branch { name: condition ... }, which sends each item the first way whose condition holds.
Cell* Tracer::Route(const Node& node, Cell* channel, const Closure& closure) {
  const Nodes& statements = closure.code->child(1).children;
  const Term has_items = terms_.Present(TermOf(channel));
  const uint32_t depth = loops_ + 1;
  struct Way {
    const Node* label;
    Term test;
    std::string words;
  };
  std::vector<Way> ways;
  Defer(node, [&] {
    InFrame(closure.context, node, [&] {
      Bind(closure.code->child(0), {});
      ways.clear();
      Term remaining = terms_.Boolean(true);
      for (size_t i = 0; i < statements.size(); ++i) {
        if (statements[i]->kind != Kind::kLabel || i + 1 == statements.size()) {
          // What follows a condition runs only for the items that go that way.
          Under(ways.empty() ? remaining : Toss("a way"), node,
                [&] { return Evaluate(*statements[i]); });
          continue;
        }
        const Node* label = statements[i++];
        const Term holds = Condition(*statements[i]);
        ways.push_back({label, terms_.And(remaining, holds),
                        holds->constant && !ways.empty()
                            ? "the data (which items are '" + label->text + "')"
                            : OnData(*statements[i])});
        remaining = terms_.And(remaining, terms_.Not(holds));
      }
      return channel;
    });
  });
  if (ways.empty() || !SpendOnArms(node, ways.size())) return New(NewChannel(terms_, has_items));
  // Data picks among the ways, but it is taken to go one of them.
  std::vector<Term> channels;
  Term is_any_taken = terms_.Boolean(false);
  for (size_t i = 0; i < ways.size(); ++i) {
    Term is_last = terms_.And(terms_.Boolean(i > 0), terms_.Not(is_any_taken));
    for (const Way& later : std::span(ways).subspan(i + 1))
      is_last =
          terms_.And(is_last, terms_.Not(terms_.Pure(flow::Operator::kPresumed, {later.test})));
    const Term taken = TakesWay(terms_, ways[i].test, depth, ways[i].words, is_last);
    is_any_taken = terms_.Or(is_any_taken, taken);
    channels.insert(channels.end(), {terms_.Text(ways[i].label->text),
                                     NewChannel(terms_, terms_.And(has_items, taken))});
  }
  return New(terms_.Map(std::move(channels)));
}

// A function of Nextflow or of a plugin.
Cell* Tracer::Builtin(const Node& node, const Cells& arguments) {
  const std::string& name = node.text;
  const auto fail_if = [&](Term condition, Term message) {
    Under(condition, node, [&] {
      Fail(node, message);
      return nullptr;
    });
  };
  const Term last = arguments.empty() ? nullptr : TermOf(arguments.back());
  if (name == "exit" && last == terms_.Number(0)) {
    Fail(node, terms_.Text("it ends here with status 0, and runs nothing"));
  } else if (name == "error" || name == "exit") {
    Fail(node, last != nullptr && last->kind != TermKind::kNumber ? last : nullptr);
  }
  if (name == "throw")
    Fail(node, TextIn(node) != nullptr ? TermOf(Evaluate(*TextIn(node))) : nullptr);
  if (name == "assert" && !arguments.empty())
    fail_if(terms_.Not(Truth(terms_, TermOf(arguments[0]))),
            arguments.size() > 1 ? last : terms_.Text(TextOf(node)));
  if (name == "file") {
    CheckFile(node, arguments);
    return New(terms_.Unknown(TextOf(node), loops_, {.filled = true}));
  }
  if (name == "record" && arguments.size() == 1) return arguments[0];
  if (name == "validateParameters") {
    // Its options may name another schema.
    const Term options = arguments.empty() ? terms_.Map({}) : TermOf(arguments[0]);
    Term is_usual = terms_.Boolean(true);
    for (const char* key : {"parameters_schema", "parametersSchema"}) {
      const Term path = terms_.Pure(flow::Operator::kIndex, {options, terms_.Text(key)});
      const Term is_default = terms_.Equal(path, terms_.Text("nextflow_schema.json"));
      is_usual = terms_.And(is_usual, terms_.Or(terms_.Not(Truth(terms_, path)), is_default));
    }
    // A step table holds each parameter against its choices by itself.
    fail_if(terms_.Refined(terms_.And(is_usual, BreaksSchema(terms_)), terms_.Boolean(false)),
            nullptr);
  }
  if (name == "yield" && !arguments.empty()) return arguments[0];
  if (name == "tuple") {
    Cell* list = New(terms_.List(TermsOf(arguments)));
    for (Cell* part : arguments) heap_.PutIn(*part, *list);
    return arguments.size() > 1 ? list : Derived(terms_.Unknown(TextOf(node), loops_), {&list, 1});
  }
  HandOut(node, arguments, /*may_change=*/false);
  return nullptr;
}

// For arguments of code that is not followed.
void Tracer::HandOut(const Node& call, const Cells& arguments, bool may_change) {
  Release(arguments, call, /*is_deferred=*/true);
  if (!may_change) return;
  const bool has_params = std::ranges::count(arguments, params_, &Cell::term) > 0;
  for (Cell* argument : arguments) {
    const Term term = argument->term;
    if (has_params && term->kind == TermKind::kText) {
      // Such as Utils.override(params, 'name', value).
      Slot& slot = ParamSlot(ParamName(term->text));
      heap_.Set(slot, New(terms_.Unknown(slot.name, loops_)));
    } else if (!IsChannel(term) && (IsList(term) || term->kind == TermKind::kMap)) {
      Change(argument, "", {});
    }
  }
}

}  // namespace wfsearch::nextflow
