#include "indexer/languages/javascript/builtins.h"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <map>

namespace wfsearch::javascript {
namespace {

using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr std::string_view kPattern = "RegExp";
constexpr uint8_t kNumeric = Type::kNumber | Type::kNaN;
constexpr size_t kLongestUnrolled = 32;

// The pattern for RE2, or null if that might read it differently.
Term PortablePattern(flow::Terms& terms, const Value& value) {
  static const RE2 kPortable(R"(/((?:[^\\]|\\[^a-zA-Z0-9]|\\[bBdDnsStwW])*)/(i?))");
  static const RE2 kOddClass(R"(\[(?::|\^?\]))");
  std::string body;
  std::string flags;
  if (!value.term->Is(Operator::kOpaque) || value.term->text != kPattern ||
      !RE2::FullMatch(value.term->operands[0]->text, kPortable, &body, &flags) ||
      RE2::PartialMatch(body, kOddClass))
    return nullptr;
  return terms.Text(flags.empty() ? body : "(?i)" + body);
}

// -1 unless `found`, and otherwise some number that is not negative, as any length is.
Value Position(Operations& operations, Term found, const Value& whole, const Value& part) {
  const Term before = operations.Opaque("before", std::array{whole, part}).term;
  const Value place{operations.terms().Pure(Operator::kLength, {before}), {Type::kNumber}};
  return operations.Choose(found, place, operations.Number(-1));
}

std::optional<Value> Search(Operations& operations, const Value& whole, std::string_view name,
                            Value part) {
  flow::Terms& terms = operations.terms();
  const bool is_text = whole.type.Is(Type::kText);
  if (is_text) part = operations.ToText(part);
  const Type item = whole.type.Item();
  if ((part.type.May(Type::kObject) && item.May(Type::kObject)) ||
      (part.undefined != nullptr && item.May(Type::kNull)))
    return std::nullopt;
  const Term found = terms.Pure(Operator::kContains, {whole.term, part.term});
  if (name == "includes") return Operations::Boolean(found);
  Value place = Position(operations, found, whole, part);
  const std::vector<Term>& items = whole.term->operands;
  if (is_text) {
    const Term starts = terms.Pure(Operator::kStartsWith, {whole.term, part.term});
    place = operations.Choose(terms.And(found, starts), operations.Number(0), place);
  } else if (whole.term->kind == Kind::kList && items.size() <= kLongestUnrolled) {
    place = operations.Number(-1);
    for (size_t i = items.size(); i-- > 0;) {
      place = operations.Choose(terms.Equal(part.term, items[i]),
                                operations.Number(static_cast<double>(i)), place);
    }
  }
  place.type.whole = true;
  return place;
}

std::optional<Value> Match(Operations& operations, const Value& text, std::string_view name,
                           const Value& pattern) {
  const Term portable = PortablePattern(operations.terms(), pattern);
  if (portable == nullptr) return std::nullopt;
  const Term found =
      operations.terms().Pure(Operator::kFinds, {operations.ToText(text).term, portable});
  if (name == "test") return Operations::Boolean(found);
  if (name == "search") return Position(operations, found, text, pattern);
  return operations.Choose(found, operations.Opaque(name, std::array{text, pattern}, {Type::kList}),
                           operations.Null());
}

std::optional<Value> WithoutArgument(Operations& operations, const Value& object,
                                     std::string_view name) {
  const auto text = [&](Operator op) {
    return Value{operations.terms().Pure(op, {object.term}), {Type::kText}};
  };
  if (name == "toLowerCase") return text(Operator::kLower);
  if (name == "toUpperCase") return text(Operator::kUpper);
  if (name == "trim") return text(Operator::kTrim);
  if (name == "toString") return operations.ToText(object);
  return std::nullopt;
}

std::optional<Value> WithArgument(Operations& operations, const Value& object,
                                  std::string_view name, const Value& argument) {
  const auto pure = [&](Operator op, const Type& type) {
    return Value{operations.terms().Pure(op, {object.term, argument.term}), type};
  };
  if (name == "includes" || name == "indexOf") return Search(operations, object, name, argument);
  if (name == "match" || name == "search") return Match(operations, object, name, argument);
  if (name == "test") return Match(operations, argument, name, object);
  if (name == "hasOwnProperty") return Operations::Boolean(operations.Has(object, argument));
  if (name == "concat" && object.type.Is(Type::kList) && !argument.type.May(Type::kList))
    return WithArgument(operations, object, name, operations.List({&argument, 1}));
  if (name == "concat" && object.type.Is(Type::kList) && argument.type.kinds == Type::kList)
    return pure(Operator::kAdd,
                Type::ListOf(Type::Either(object.type.Item(), argument.type.Item())));
  if (argument.type.kinds != Type::kText) return std::nullopt;
  if (name == "startsWith") return pure(Operator::kStartsWith, {Type::kBoolean});
  if (name == "endsWith") return pure(Operator::kEndsWith, {Type::kBoolean});
  if (name == "split") return pure(Operator::kSplit, Type::ListOf({Type::kText}));
  if (name == "join") return pure(Operator::kJoin, {Type::kText});
  return std::nullopt;
}

// A list that is written out is gone through item by item.
Value Unroll(Operations& operations, const Value& list, std::string_view name,
             const std::function<Value(const Value&)>& callback) {
  flow::Terms& terms = operations.terms();
  std::vector<Value> results;
  Term holds = terms.Boolean(name == "every");
  Term kept = terms.List({});
  for (const Term item : list.term->operands) {
    const Term test = operations.Truthy(results.emplace_back(callback({item, list.type.Item()})));
    holds = name == "every" ? terms.And(holds, test) : terms.Or(holds, test);
    kept =
        terms.Pure(Operator::kAdd, {kept, terms.Select(test, terms.List({item}), terms.List({}))});
  }
  if (name == "map") return operations.List(results);
  return name == "filter" ? Value{kept, list.type} : Operations::Boolean(holds);
}

}  // namespace

std::optional<Value> CallFunction(Operations& operations, std::string_view name,
                                  std::span<const Value> arguments) {
  if (arguments.size() == 1) {
    const Value& value = arguments[0];
    if (name == "Boolean") return Operations::Boolean(operations.Truthy(value));
    if (name == "String") return operations.ToText(value);
    if (name == "Number") return operations.ToNumber(value);
    if (name == "Array.isArray" && (value.type.Is(Type::kList) || !value.type.May(Type::kList))) {
      return Operations::Boolean(operations.terms().And(
          operations.Defined(value), operations.terms().Boolean(value.type.May(Type::kList))));
    }
  }
  if ((name == "Math.min" || name == "Math.max") && arguments.size() == 2 &&
      arguments[0].type.kinds == Type::kNumber && arguments[1].type.kinds == Type::kNumber) {
    const Value is_first =
        operations.Binary(name == "Math.min" ? "<" : ">", arguments[0], arguments[1]);
    return operations.Choose(is_first.term, arguments[0], arguments[1]);
  }
  if (name == "Math.random") return operations.Unknown("Math.random()", {Type::kNumber});
  if (name.starts_with("Math.") || name == "parseInt" || name == "parseFloat")
    return operations.Opaque(name, arguments, {kNumeric});
  if (name == "isNaN" || name == "isFinite" || name == "Array.isArray")
    return operations.Opaque(name, arguments, {Type::kBoolean});
  if (name == "JSON.parse") return operations.Opaque(name, arguments);
  if (name != "JSON.stringify" && name != "Object.keys" && name != "Object.values")
    return std::nullopt;
  // These would see the members of a file that differ from place to place.
  const bool is_plain =
      arguments.size() == 1 && !arguments[0].type.May(Type::kFile) &&
      !(arguments[0].type.May(Type::kList) && arguments[0].type.Item().May(Type::kObject));
  const Type type = name == "JSON.stringify" ? Type() : Type{Type::kList};
  return is_plain ? operations.Opaque(name, arguments, type) : operations.Unknown(name, type);
}

std::optional<Value> CallMethod(Operations& operations, const Value& object, std::string_view name,
                                std::span<const Value> arguments) {
  constexpr uint8_t kSequence = Type::kText | Type::kList;
  static const std::map<std::string_view, uint8_t> kResults = {
      {"at", Type::kAny},           {"charAt", Type::kText},
      {"concat", kSequence},        {"endsWith", Type::kBoolean},
      {"includes", Type::kBoolean}, {"indexOf", Type::kNumber},
      {"join", Type::kText},        {"lastIndexOf", Type::kNumber},
      {"replace", Type::kText},     {"match", Type::kList | Type::kNull},
      {"search", Type::kNumber},    {"slice", kSequence},
      {"split", Type::kList},       {"startsWith", Type::kBoolean},
      {"substr", Type::kText},      {"substring", Type::kText},
      {"test", Type::kBoolean},     {"toFixed", Type::kText},
      {"toString", Type::kText}};
  std::optional<Value> known;
  if (arguments.empty()) known = WithoutArgument(operations, object, name);
  if (arguments.size() == 1) known = WithArgument(operations, object, name, arguments[0]);
  const auto result = kResults.find(name);
  if (known || result == kResults.end()) return known;
  // A pattern with the flag g or y remembers where it stopped.
  if (name == "test") return operations.Unknown(name, {Type::kBoolean});
  std::vector<Value> operands = {object};
  operands.insert(operands.end(), arguments.begin(), arguments.end());
  const bool keeps_type = result->second == kSequence && object.type.Is(Type::kText);
  return operations.Opaque(name, operands, {keeps_type ? Type::kText : result->second});
}

bool TakesCallback(std::string_view name) {
  return name == "some" || name == "every" || name == "filter" || name == "map";
}

std::optional<Value> CallForEach(Operations& operations, const Value& list, std::string_view name,
                                 const std::function<Value(const Value&)>& callback) {
  if (list.term->kind == Kind::kList && list.term->operands.size() <= kLongestUnrolled)
    return Unroll(operations, list, name, callback);
  flow::Terms& terms = operations.terms();
  const size_t guesses = operations.guesses();
  const Value result = callback({terms.Element(), list.type.Item()});
  // An Unknown would be one value for all the items.
  if (operations.guesses() != guesses || (name == "map" && result.undefined != nullptr))
    return std::nullopt;
  if (name == "map")
    return Value{terms.Pure(Operator::kCollect, {list.term, result.term}),
                 Type::ListOf(result.type)};
  const Term test = operations.Truthy(result);
  const Term kept =
      terms.Pure(Operator::kFilter, {list.term, name == "every" ? terms.Not(test) : test});
  if (name == "filter") return Value{kept, Type::ListOf(list.type.Item())};
  const Term none = terms.Equal(terms.Pure(Operator::kLength, {kept}), terms.Number(0));
  return Operations::Boolean(name == "every" ? none : terms.Not(none));
}

Value PatternOf(Operations& operations, std::string_view written) {
  return operations.Opaque(kPattern, std::array{operations.Text(written)}, {Type::kRecord});
}

}  // namespace wfsearch::javascript
