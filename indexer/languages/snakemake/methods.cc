// The methods of texts, lists, dicts and the config.

#include <algorithm>
#include <charconv>

#include "common/base/one_of.h"
#include "indexer/languages/snakemake/interpreter.h"

namespace wfsearch::snakemake {

using Type = Object::Kind;

Ref Interpreter::Method(Ref object, const std::string& name, Ref arguments, const Node& node) {
  if (object->kind == Type::kImported) return Call(Attribute(object, name), arguments, node);
  if (object->name == "rule" && name == "get") {
    const Ref outputs = Index(heap_, object, heap_.Text("output"));
    const Ref files = heap_.List();
    for (const Item& output : outputs->items) {
      const Ref given = heap_.List({{heap_.True(), output.value}});
      std::ranges::copy(arguments->items, std::back_inserter(given->items));
      const Ref made = Expand(given);
      files->items.push_back(
          {output.when, made->items.size() == 1 ? made->items[0].value : made, output.key});
    }
    files->name = "files";
    if (asked_ != nullptr) asked_->push_back({heap_.guard(), files});
    return heap_.New({.kind = Type::kDict, .items = {{heap_.True(), files, heap_.Text("output")}}});
  }
  const bool is_opaque = object->kind == Type::kTerm || object->kind == Type::kConfig;
  Ref result = object->kind != Type::kList ? MappingMethod(object, name, arguments) : nullptr;
  if (result == nullptr && (object->kind == Type::kList || object->kind == Type::kConfig))
    result = ListMethod(object, name, arguments);
  if (result == nullptr && is_opaque) result = TextMethod(object->term, name, arguments);
  if (result == nullptr &&
      (object->IsText() || IsOneOf(name, {"joinpath", "resolve", "absolute", "as_posix"}))) {
    const Ref all = heap_.List({{heap_.True(), object}});
    std::ranges::copy(arguments->items, std::back_inserter(all->items));
    result = PathFunction("Path." + name, all, node);
  }
  if (result != nullptr) return result;
  if (object->kind == Type::kDict && object->name.empty()) heap_.Spoil(object, Origin::kCode);
  const bool changes =
      IsChangingMethod(name) || Argument(arguments, SIZE_MAX, "inplace") != nullptr;
  const bool has_function = std::ranges::any_of(
      arguments->items, [](const Item& item) { return item.value->kind == Type::kFunction; });
  const bool is_from_code = has_function || !is_opaque || object->term->Is(Operator::kAdd);
  if (changes && is_opaque) {
    // What was put into it may be any file.
    if (object->kind == Type::kTerm && !object->term->constant)
      object->term = heap_.Unknown(node.child(0).child(0).source, Origin::kCode);
    if (object->kind == Type::kConfig) Config::Spoil(object);
    SpoilRoot(node.child(0));
  }
  return Unknown(node, is_from_code ? Origin::kCode : Origin::kData);
}

Ref Interpreter::MappingMethod(Ref object, std::string_view name, Ref arguments) {
  const Ref first = Argument(arguments, 0);
  const Ref second = Argument(arguments, 1, "default");
  if (name == "get" && first != nullptr)
    return Index(heap_, object, first, second != nullptr ? second : heap_.None());
  if (name == "keys" && object->kind == Type::kConfig) return object;
  if (IsOneOf(name, {"keys", "values", "items"})) {
    const Ref list = heap_.List();
    for (const Item& member : MembersOf(heap_, object)) {
      const Ref value =
          name == "keys" ? member.key
          : name == "values"
              ? member.value
              : heap_.List({{heap_.True(), member.key}, {heap_.True(), member.value}});
      list->items.push_back({member.when, value, nullptr, member.is_many});
    }
    // A literal may have written a key twice.
    list->is_unordered = true;
    return list;
  }
  if (object->kind != Type::kDict && object->kind != Type::kConfig) return nullptr;
  if (name == "copy")
    return object->kind == Type::kConfig ? Config::Copy(object) : heap_.New(*object);
  if (name == "setdefault" && first != nullptr) {
    const Ref value = second != nullptr ? second : heap_.None();
    const bool is_setting = object->kind == Type::kConfig && first->IsText();
    if (const Term usual = heap_.TermOf(value); is_setting && usual->constant &&
                                                heap_.ForSomeData(heap_.guard()) == heap_.guard() &&
                                                !object->key->holds_changes) {
      Config::AddDefaults(object, terms_.Map({first->term, usual}), /*is_weak=*/true);
    } else {
      const Term has =
          is_setting ? Config::Has(object, first->term->text) : Contains(heap_, object, first);
      heap_.When(terms_.Not(has), [&] { Store(heap_, object, first, value); });
    }
    return Index(heap_, object, first);
  }
  if (name == "update") {
    if (first != nullptr)
      MergeInto(object, PythonFunction("dict", heap_.List({{heap_.True(), first}}), {}), 0);
    for (const Item& item : arguments->items) {
      if (item.key != nullptr)
        MergeInto(object, heap_.New({.kind = Type::kDict, .items = {item}}), 0);
    }
    return heap_.None();
  }
  if (name != "pop" || first == nullptr || (object->kind == Type::kConfig && !first->IsText()))
    return nullptr;
  const Ref value = Index(heap_, object, first, second);
  if (object->kind == Type::kConfig) Config::Spoil(object);
  for (Item& item : object->items) {
    if (!terms_.Equal(heap_.TermOf(item.key), heap_.TermOf(first))->IsFalse())
      item.when = terms_.And(item.when, heap_.Maybe("it is kept"));
  }
  return value;
}

Ref Interpreter::ListMethod(Ref object, std::string_view name, Ref arguments) {
  const Ref first = Argument(arguments, 0);
  if (name == "copy") return heap_.New(*object);
  if (object->kind == Type::kList && IsOneOf(name, {"union", "intersection", "difference"}) &&
      first != nullptr)
    return Apply(heap_,
                 name == "union"        ? "|"
                 : name == "difference" ? "-"
                                        : "&",
                 object, first, name);
  const bool adds = IsOneOf(name, {"append", "add", "insert", "extend", "update"});
  const bool removes = IsOneOf(
      name, {"pop", "remove", "discard", "clear", "difference_update", "intersection_update"});
  if (!adds && !removes && !IsOneOf(name, {"sort", "reverse"})) return nullptr;
  if (object->kind == Type::kConfig && object->key->path.empty()) return nullptr;
  const Ref list = object->kind == Type::kConfig ? Config::ToChange(object) : object;
  list->is_unordered |= name != "append" && name != "extend";
  for (const Item& given :
       adds ? std::span(arguments->items).subspan(name == "insert" && first != nullptr ? 1 : 0)
            : std::span<Item>()) {
    const bool spreads = name == "extend" || name == "update";
    Extend(heap_, list, spreads ? heap_.ItemsOf(given.value) : std::vector{given});
  }
  if (!removes) return heap_.None();
  const Ref any = Index(heap_, list, heap_.Of(heap_.Unknown("a place", Origin::kData)));
  const Term wanted =
      first != nullptr && (name == "remove" || name == "discard") ? heap_.TermOf(first) : nullptr;
  for (size_t i = 0; i < list->items.size() && heap_.Spend(1); ++i) {
    const Term its = heap_.TermOf(list->items[i].value);
    Term goes =
        terms_.And(heap_.guard(), wanted != nullptr ? terms_.Equal(its, wanted) : heap_.True());
    heap_.Blindly([&] { goes = terms_.And(goes, heap_.Maybe("it is removed")); });
    list->items[i].when = terms_.And(list->items[i].when, terms_.Not(goes));
  }
  return any;
}

Ref Interpreter::TextMethod(Term text, std::string_view name, Ref arguments) {
  const Ref first = Argument(arguments, 0);
  const size_t count = arguments->items.size();
  const auto pure = [&](Operator op, std::vector<Term> operands) {
    return heap_.Of(terms_.Pure(op, std::move(operands)));
  };
  if (count == 0 && IsOneOf(name, {"lower", "casefold", "upper", "strip"}))
    return pure(name == "upper"   ? Operator::kUpper
                : name == "strip" ? Operator::kTrim
                                  : Operator::kLower,
                {text});
  if (name == "split" && count <= 1) {
    const Term parts = first != nullptr
                           ? terms_.Pure(Operator::kSplit, {text, heap_.TermOf(first)})
                           : terms_.Pure(Operator::kTokenize, {text, terms_.Text(" \t\n\r")});
    return heap_.Thaw(parts);
  }
  if (name == "format") {
    size_t next = 0;
    return heap_.Of(Format(heap_, text, [&](const std::string& field) {
      const std::string head = field.substr(0, field.find_first_of(".[:!"));
      size_t place = head.empty() ? next++ : SIZE_MAX;
      std::from_chars(head.data(), head.data() + head.size(), place);
      Ref value = Argument(arguments, place, head);
      const std::string rest = field.substr(head.size());
      if (value != nullptr && rest.starts_with('.') &&
          rest.find_first_of(".[:!", 1) == std::string::npos) {
        value = Index(heap_, value, heap_.Text(rest.substr(1)));
      } else if (!rest.empty()) {
        value = nullptr;
      }
      return value != nullptr ? TextOf(heap_, value) : heap_.Unknown(field, Origin::kData);
    }));
  }
  if (first == nullptr) return nullptr;
  if ((name == "startswith" || name == "endswith") && count == 1) {
    Term any = terms_.Boolean(false);
    for (const Item& part : first->kind == Type::kList ? heap_.ItemsOf(first)
                                                       : std::vector<Item>{{heap_.True(), first}}) {
      const Term has =
          terms_.Pure(name == "startswith" ? Operator::kStartsWith : Operator::kEndsWith,
                      {text, heap_.TermOf(part.value)});
      any = terms_.Or(any, terms_.And(part.when, part.is_many ? heap_.Maybe(name) : has));
    }
    return heap_.Of(any);
  }
  if (const Ref second = Argument(arguments, 1);
      name == "replace" && count == 2 && second != nullptr) {
    if (!text->constant && text->Is(Operator::kAdd)) return nullptr;
    return pure(Operator::kReplace, {text, heap_.TermOf(first), heap_.TermOf(second)});
  }
  if (name != "join" || text->kind != TermKind::kText) return nullptr;
  Term joined = nullptr;
  for (const Item& item : heap_.ItemsOf(first)) {
    const bool is_certain = item.when->IsTrue() && !item.is_many && !first->is_unordered;
    const Term part = is_certain ? TextOf(heap_, item.value)
                                 : heap_.UnknownFrom("some items", heap_.TermOf(item.value));
    joined = joined == nullptr
                 ? part
                 : Concat(heap_, is_certain ? Concat(heap_, joined, text) : joined, part);
  }
  return joined != nullptr ? heap_.Of(joined) : heap_.Text("");
}

}  // namespace wfsearch::snakemake
