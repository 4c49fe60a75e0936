#include "indexer/languages/nextflow/groovy.h"

#include <absl/container/flat_hash_set.h>
#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "common/steps/substitute.h"
#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {
namespace {

using flow::Operator;
using flow::Term;
using flow::Terms;
using Kind = flow::TermNode::Kind;
using enum Operator;

struct Method {
  std::string_view name;
  size_t operands;
  Operator op;
};

constexpr auto kMethods = std::to_array<Method>({
    {"containsKey", 2, kContains},
    {"endsWith", 2, kEndsWith},
    {"equals", 2, kEqual},
    {"get", 2, kIndex},
    {"getAt", 2, kIndex},
    {"intersect", 2, kIntersect},
    {"join", 2, kJoin},
    {"length", 1, kLength},
    {"matches", 2, kMatches},
    {"replace", 3, kReplace},
    {"size", 1, kLength},
    {"startsWith", 2, kStartsWith},
    {"strip", 1, kTrim},
    {"toDouble", 1, kNumber},
    {"toFloat", 1, kNumber},
    {"toInteger", 1, kNumber},
    {"toLong", 1, kNumber},
    {"toLowerCase", 1, kLower},
    {"toUpperCase", 1, kUpper},
    {"tokenize", 2, kTokenize},
    {"trim", 1, kTrim},
});

bool IsText(Term term) {
  return term->kind == Kind::kText || term->Is(kText) || term->Is(kLower) ||
         (term->Is(kAdd) && IsText(term->operands[0]));
}

// The text that a regular expression matches, if there is only one.
Term Literal(Terms& terms, Term pattern) {
  if (pattern->kind != Kind::kText || pattern->text.empty()) return nullptr;
  const std::string& text = pattern->text;
  if (text.size() == 2 && text[0] == '\\' && absl::ascii_ispunct(text[1]))
    return terms.Text(text.substr(1));
  return text.find_first_of(R"(\.^$|?*+()[]{})") == std::string::npos ? pattern : nullptr;
}

bool IsPattern(Term term) { return term->Is(kOpaque) && term->text == "~"; }

Term PatternText(Term term) { return IsPattern(term) ? term->operands[0] : term; }

// `list + x` adds the items of a list, and anything else as one item.
Term AsItems(Terms& terms, Term list, Term other) {
  const bool is_one = other->kind != Kind::kList && (other->constant || IsText(other));
  return IsList(list) && is_one ? terms.List({other}) : other;
}

bool KeepsItems(std::string_view method) {
  return IsOneOf(method, {"sort", "toSet", "toSorted", "toUnique", "unique"});
}

// A collection with the same items, though perhaps in another order or more often.
Term WithSameItems(Term whole) {
  while (whole->Is(kOpaque) && KeepsItems(whole->text)) whole = whole->operands[0];
  return whole;
}

// `first..last` as a list, if it is short and known.
Term Range(Terms& terms, Term first, Term last, bool is_inclusive) {
  constexpr double kLongest = 100;
  const auto is_small_integer = [](Term end) {
    return end->kind == Kind::kNumber && std::abs(end->number) < 1e6 &&
           end->number == std::trunc(end->number);
  };
  if (!is_small_integer(first) || !is_small_integer(last) || last->number < first->number ||
      last->number > first->number + kLongest)
    return nullptr;
  std::vector<Term> items;
  const int end = static_cast<int>(last->number) + (is_inclusive ? 1 : 0);
  for (int i = static_cast<int>(first->number); i < end; ++i) items.push_back(terms.Number(i));
  return terms.List(std::move(items));
}

Term IsIn(Terms& terms, Term item, Term whole) {
  if (whole->kind == Kind::kMap) return Truth(terms, terms.Pure(kIndex, {whole, item}));
  if (IsText(whole)) return terms.Equal(AsText(terms, item), whole);
  return terms.Pure(IsList(WithSameItems(whole)) ? kContains : kIsCase,
                    {WithSameItems(whole), item});
}

Term Cast(Terms& terms, Term value, std::string_view type) {
  if (IsOneOf(type, {"Boolean", "boolean"})) return Truth(terms, value);
  if (type == "String") return terms.Select(terms.Defined(value), AsText(terms, value), value);
  if (IsOneOf(type, {"int", "Integer", "long", "Long"})) return terms.Pure(kNumber, {value});
  if (type == "Set" && IsList(value)) return terms.Opaque("toSet", {value});
  return type == "List" && IsList(value) ? value : nullptr;
}

Term Comparison(Terms& terms, std::string_view op, Term left, Term right) {
  if (op == "==") return terms.Equal(left, right);
  if (op == "in") return IsIn(terms, left, right);
  if (op == "<" || op == "<=") return terms.Pure(op == "<" ? kLess : kLessOrEqual, {left, right});
  if (op == ">" || op == ">=") return terms.Pure(op == ">" ? kLess : kLessOrEqual, {right, left});
  if (op != "==~" && op != "=~") return nullptr;
  return terms.Pure(op == "=~" ? kFinds : kMatches, {AsText(terms, left), PatternText(right)});
}

Term OfOneArgument(Terms& terms, std::string_view name, Term object, Term argument) {
  if (const Term separator = Literal(terms, argument); separator != nullptr && name == "split")
    return terms.Pure(kSplitJava, {object, separator});
  if (name == "split") return terms.Pure(kSplitPattern, {object, argument});
  if (name == "contains") return terms.Pure(kContains, {WithSameItems(object), argument});
  if (name == "equalsIgnoreCase")
    return terms.Equal(terms.Pure(kLower, {object}), terms.Pure(kLower, {argument}));
  if (name == "disjoint")
    return terms.Not(Truth(terms, terms.Pure(kIntersect, {object, argument})));
  if (name == "plus" || name == "minus")
    return Binary(terms, name == "plus" ? "+" : "-", object, argument);
  if (name != "containsAll" || argument->kind != Kind::kList) return nullptr;
  Term all = terms.Boolean(true);
  for (const Term item : argument->operands)
    all = terms.And(all, terms.Pure(kContains, {object, item}));
  return all;
}

Term OfNoArgument(Terms& terms, std::string_view name, Term object) {
  if (name == "toString") return AsText(terms, object);
  if (KeepsItems(name)) return terms.Opaque(name, {object});
  if (name == "first" && IsList(object)) return terms.Pure(kIndex, {object, terms.Number(0)});
  if (name == "findAll" && IsList(object))
    return terms.Pure(kFilter, {object, Truth(terms, terms.Element())});
  if (IsOneOf(name, {"any", "every"}) && object->kind == Kind::kList) {
    Term holds = terms.Boolean(name == "every");
    for (const Term item : object->operands)
      holds = name == "any" ? terms.Or(holds, Truth(terms, item))
                            : terms.And(holds, Truth(terms, item));
    return holds;
  }
  if (name == "asBoolean") return Truth(terms, object);
  if (name == "isEmpty") return terms.Equal(terms.Pure(kLength, {object}), terms.Number(0));
  if (name == "split" || name == "tokenize")
    return terms.Pure(kTokenize, {object, terms.Text(" \t\n\r\f")});
  if (name == "toBoolean") {
    const Term words = terms.List({terms.Text("true"), terms.Text("y"), terms.Text("1")});
    return terms.Pure(kContains, {words, terms.Pure(kLower, {AsText(terms, object)})});
  }
  if (name == "keySet" && object->kind == Kind::kMap) {
    std::vector<Term> keys;
    for (size_t i = 0; i < object->operands.size(); i += 2) keys.push_back(object->operands[i]);
    return terms.List(std::move(keys));
  }
  return IsOneOf(name, {"toList", "asList", "clone"}) && IsList(object) ? object : nullptr;
}

Term WithEntry(Terms& terms, Term map, Term key, Term value) {
  std::vector<Term> entries = map->operands;
  for (size_t i = 0; i < entries.size(); i += 2) {
    if (!entries[i]->constant) return nullptr;
    if (entries[i] != key) continue;
    entries[i + 1] = value;
    return terms.Map(std::move(entries));
  }
  entries.insert(entries.end(), {key, value});
  return terms.Map(std::move(entries));
}

// Looks into the arms of a Select, and into the first operand of whatever `passes`.
bool EverySource(Term term, absl::FunctionRef<bool(Term)> passes,
                 absl::FunctionRef<bool(Term)> holds) {
  constexpr size_t kMostParts = 256;
  if (term->kind != Kind::kSelect && !passes(term)) return holds(term);
  absl::flat_hash_set<Term> seen;
  for (std::vector<Term> open = {term}; !open.empty() && seen.size() < kMostParts;) {
    const Term part = open.back();
    open.pop_back();
    if (!seen.insert(part).second) continue;
    if (part->kind == Kind::kSelect) {
      open.insert(open.end(), {part->operands[1], part->operands[2]});
    } else if (passes(part)) {
      open.push_back(part->operands[0]);
    } else if (!holds(part)) {
      return false;
    }
  }
  return seen.size() < kMostParts;
}

}  // namespace

Term AsText(Terms& terms, Term value) { return IsText(value) ? value : terms.Pure(kText, {value}); }

Term Truth(Terms& terms, Term value) {
  // `a?.test()`, where the test is false for null anyway.
  if (value->kind == Kind::kSelect && value->operands[1] == terms.Null() &&
      value->operands[2]->IsCondition() && value->operands[0]->Is(kEqual) &&
      value->operands[0]->operands[1] == terms.Null()) {
    const Term object = value->operands[0]->operands[0];
    const Term test = value->operands[2];
    const auto as_null = [&](Term part) { return part == object ? terms.Null() : nullptr; };
    if (flow::Substitution(terms, as_null)(test)->IsFalse()) return test;
  }
  return terms.Pure(kTruthy, {value});
}

Term IsInstance(Terms& terms, Term value, std::string_view type) {
  const std::string_view kind = IsOneOf(type, {"String", "CharSequence"}) ? "text"
                                : IsOneOf(type, {"List", "Collection"})   ? "list"
                                : type == "Map"                           ? "map"
                                : type == "Boolean"                       ? "boolean"
                                : type == "Number"                        ? "number"
                                                                          : "";
  return kind.empty() ? nullptr : terms.Equal(terms.Pure(kTypeOf, {value}), terms.Text(kind));
}

bool EveryArm(Term term, absl::FunctionRef<bool(Term)> holds) {
  return EverySource(term, [](Term) { return false; }, holds);
}

bool IsList(Term term) {
  return EverySource(
      term,
      [](Term part) {
        return part->Is(kAdd) || part->Is(kSubtract) || part->Is(kCollect) ||
               (part->Is(kOpaque) && IsOneOf(part->text, {"sort", "unique"}));
      },
      [](Term part) {
        return part->kind == Kind::kList || IsSplit(part->op) || part->Is(kSplitPattern) ||
               part->Is(kIntersect) || part->Is(kFilter);
      });
}

Term NumberOf(Terms& terms, std::string_view literal) {
  const bool is_octal = literal.size() > 1 && literal[0] == '0' && literal[1] != '.';
  std::string digits(literal);
  std::erase(digits, '_');
  const Term number = terms.Pure(kNumber, {terms.Text(digits)});
  return number->constant && !is_octal ? number : nullptr;
}

Term Unary(Terms& terms, std::string_view op, Term operand) {
  if (op == "!") return terms.Not(Truth(terms, operand));
  if (op == "-" && operand->kind == Kind::kNumber) return terms.Number(-operand->number);
  return op == "~" ? terms.Opaque(op, {operand}) : nullptr;
}

Term Binary(Terms& terms, std::string_view op, Term left, Term right) {
  if (const Term test = Comparison(terms, op, left, right)) return test;
  if (IsOneOf(op, {"!=", "!in", "!instanceof"}))
    return terms.Not(Truth(terms, Binary(terms, op == "!=" ? "==" : op.substr(1), left, right)));
  // Between Booleans these are logic, not pipes or bits.
  if (IsOneOf(op, {"&", "|", "^"}) && (left->IsCondition() || right->IsCondition())) {
    const Term second = Truth(terms, right);
    const Term if_first = op == "&" ? second : op == "^" ? terms.Not(second) : terms.Boolean(true);
    return terms.Select(Truth(terms, left), if_first, op == "&" ? terms.Boolean(false) : second);
  }
  if (op == "+")
    return terms.Pure(kAdd,
                      {left, IsText(left) ? AsText(terms, right) : AsItems(terms, left, right)});
  if (op == "-") return terms.Pure(kSubtract, {left, AsItems(terms, left, right)});
  if (op == "*") return terms.Pure(kMultiply, {left, right});
  if (op == "[]") return terms.Pure(kIndex, {left, right});
  if (const Term cast = op == "as" ? Cast(terms, left, right->text) : nullptr) return cast;
  if (const Term range = op.starts_with("..") ? Range(terms, left, right, op == "..") : nullptr)
    return range;
  return terms.Opaque(op, {left, right});
}

Term PureMethod(Terms& terms, std::string_view name, std::span<const Term> operands) {
  const std::vector<Term> all(operands.begin(), operands.end());
  for (const Method& method : kMethods) {
    if (method.name == name && method.operands == all.size()) return terms.Pure(method.op, all);
  }
  Term result = nullptr;
  if (all.size() == 1) result = OfNoArgument(terms, name, all[0]);
  if (all.size() == 2) result = OfOneArgument(terms, name, all[0], all[1]);
  if (all.size() == 3 && name == "replaceAll" && all[2]->kind == Kind::kText &&
      all[2]->text.find_first_of("$\\") == std::string::npos) {
    const Term literal = Literal(terms, all[1]);
    result = literal != nullptr ? terms.Pure(kReplace, {all[0], literal, all[2]})
                                : terms.Pure(kReplacePattern, all);
  }
  const bool is_opaque =
      IsOneOf(name, {"containsAll", "getBaseName", "getExtension", "getName", "indexOf", "keySet",
                     "replaceAll", "replaceFirst", "split", "substring"});
  return result == nullptr && is_opaque ? terms.Opaque(name, all) : result;
}

Term IsCase(Terms& terms, Term subject, Term label) {
  if (IsPattern(label)) return Comparison(terms, "==~", subject, label);
  if (IsText(label) || IsList(label) || label->kind == Kind::kMap)
    return IsIn(terms, subject, label);
  return label->constant || label->IsCondition() ? terms.Equal(subject, label) : nullptr;
}

Term Changed(Terms& terms, std::string_view name, std::span<const Term> operands) {
  constexpr size_t kLargestMap = 512;
  const Term object = operands[0];
  if (object->kind == Kind::kMap && object->operands.size() < kLargestMap && name == "put" &&
      operands.size() == 3 && operands[1]->constant)
    return WithEntry(terms, object, operands[1], operands[2]);
  if (operands.size() == 1 && KeepsItems(name)) return terms.Opaque(name, {object});
  if (!IsList(object) || operands.size() != 2) return nullptr;
  if (name == "add" || name == "leftShift")
    return terms.Pure(kAdd, {object, terms.List({operands[1]})});
  if (!IsList(operands[1]) || (name != "addAll" && name != "removeAll")) return nullptr;
  return terms.Pure(name == "addAll" ? kAdd : kSubtract, {object, operands[1]});
}

bool ChangesCollection(std::string_view method, std::span<const Term> operands) {
  const bool is_list = IsOneOf(method, {"sort", "unique", "replaceAll"}) ||
                       (method == "reverse" && operands.size() > 1);
  if (is_list && IsList(operands[0])) return true;
  if (method == "get") return operands.size() == 3;
  return IsOneOf(method, {"merge", "replace", "replaceAll"}) && operands[0]->kind == Kind::kMap;
}

bool ChangesItsObject(std::string_view method) {
  return method.starts_with("add") || method.starts_with("put") || method.starts_with("remove") ||
         method.starts_with("retain") || method.starts_with("compute") ||
         IsOneOf(method, {"append", "clear", "leftShift", "pop", "push", "set", "setProperty",
                          "shuffle", "swap", "with", "tap"});
}

}  // namespace wfsearch::nextflow
