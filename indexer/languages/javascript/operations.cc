#include "indexer/languages/javascript/operations.h"

#include <algorithm>
#include <array>

#include "common/steps/show.h"
#include "common/text/unicode.h"

namespace wfsearch::javascript {
namespace {

using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr uint8_t kNumeric = Type::kNumber | Type::kNaN;
constexpr size_t kLongestShown = 200;
constexpr size_t kLargestTable = 64;

// So that `a == b` and `b == a` are one term.
bool AreInOrder(Term left, Term right) {
  return flow::Show(left, flow::Dialect::kMethods) <= flow::Show(right, flow::Dialect::kMethods);
}

// Whether some number, list or object may be loosely equal to this text, other than [text].
bool MayBeConverted(const std::string& text) {
  const std::string trimmed(Trim(text));
  char* end = nullptr;
  std::strtod(trimmed.c_str(), &end);
  return *end == 0 || trimmed.starts_with('0') || text.find_first_of(",[") != std::string::npos;
}

}  // namespace

Value Operations::List(std::span<const Value> items) {
  std::vector<Term> terms;
  Type type{0};
  for (const Value& item : items) {
    // A term cannot tell an undefined item from a null one.
    if (item.undefined != nullptr) return Unknown("a list", {Type::kList});
    terms.push_back(item.term);
    type = Type::Either(type, item.type);
  }
  return {.term = terms_.List(std::move(terms)), .type = Type::ListOf(type), .is_new = true};
}

Value Operations::Unknown(std::string_view shown, const Type& type) {
  ++guesses_;
  const std::string text = Shorten(shown.substr(0, 4 * kLongestShown + 4), kLongestShown);
  Value value{terms_.Unknown(text, depth_, type.ToDomain()), type};
  if (type.May(Type::kNull))
    value.undefined = Unknown(text + " is undefined", {Type::kBoolean}).term;
  return value;
}

Value Operations::Opaque(std::string_view name, std::span<const Value> operands,
                         const Type& type) const {
  std::vector<Term> terms;
  for (const Value& operand : operands) terms.push_back(operand.term);
  Value value{terms_.Opaque(name, std::move(terms)), type};
  if (type.May(Type::kNull)) value.undefined = Truthy({terms_.Opaque("isUndefined", {value.term})});
  return value;
}

Term Operations::Truthy(const Value& value) const {
  if (value.truth != nullptr) return value.truth;
  return value.type.Is(Type::kObject) ? Defined(value)
                                      : terms_.Pure(Operator::kTruthyScalar, {value.term});
}

Term Operations::Defined(const Value& value) const {
  if (value.defined != nullptr) return value.defined;
  return value.type.May(Type::kNull) ? terms_.Defined(value.term) : terms_.Boolean(true);
}

Term Operations::IsUndefined(const Value& value) const {
  if (value.undefined == nullptr) return terms_.Boolean(false);
  return terms_.And(terms_.Not(Defined(value)), value.undefined);
}

Value Operations::Choose(Term condition, const Value& yes, const Value& no) const {
  if (condition->constant) return condition->IsTrue() ? yes : no;
  Value value{.term = terms_.Select(condition, yes.term, no.term),
              .type = Type::Either(yes.type, no.type),
              .defined = terms_.Select(condition, Defined(yes), Defined(no)),
              .truth = terms_.Select(condition, Truthy(yes), Truthy(no))};
  if (yes.undefined != nullptr || no.undefined != nullptr)
    value.undefined = terms_.Select(condition, IsUndefined(yes), IsUndefined(no));
  return value;
}

Value Operations::OrElse(Value value, const Value& fallback) const {
  const Term defined = Defined(value);
  value.type = value.type.NotNull();
  value.undefined = value.defined = nullptr;
  return Choose(defined, value, fallback);
}

Value Operations::ToNumber(const Value& value) const {
  Value number{value.term, value.type.NotNull()};
  if (value.type.Is(Type::kBoolean)) {
    number = Choose(Truthy(value), Number(1), Number(0));
  } else if (!value.type.Is(kNumeric)) {
    number = {terms_.Pure(Operator::kNumber, {value.term}), {kNumeric}};
    for (const bool truth : {false, true}) {
      if (value.type.May(Type::kBoolean))
        number = Choose(terms_.Equal(value.term, terms_.Boolean(truth)), Number(truth), number);
    }
  }
  number = Choose(Defined(value), number, Number(0));
  return Choose(IsUndefined(value), Opaque("NaN", {}, {Type::kNaN}), number);
}

Value Operations::ToText(const Value& value) const {
  Value text{value.term, {Type::kText}};
  if (value.type.May(Type::kList)) {
    // Not kText, which takes a list to be written with brackets.
    text = Opaque("toString", std::array{value}, {Type::kText});
  } else if (!value.type.Is(Type::kText)) {
    text.term = terms_.Pure(Operator::kText, {value.term});
  }
  return Choose(Defined(value), text, Choose(IsUndefined(value), Text("undefined"), Text("null")));
}

Value Operations::Unary(std::string_view symbol, const Value& operand) const {
  if (symbol == "!") return Boolean(terms_.Not(Truthy(operand)));
  if (symbol == "typeof") return TypeOf(operand);
  if (symbol == "void") return Undefined();
  const Value number = ToNumber(operand);
  if (symbol == "+") return number;
  if (symbol == "-" && number.term->kind == Kind::kNumber) return Number(-number.term->number);
  if (symbol == "-") return Arithmetic("-", Number(0), number);
  Value flipped = Opaque(symbol, std::array{number}, {Type::kNumber});
  // As in ~list.indexOf(x). Only -1 and numbers too large for a position flip to 0.
  if (operand.type.kinds == Type::kNumber && operand.type.whole)
    flipped.truth = terms_.Not(terms_.Equal(number.term, terms_.Number(-1)));
  return flipped;
}

Value Operations::TypeOf(const Value& value) const {
  Value name = Opaque("typeof", std::array{value}, {Type::kText});
  if (value.type.Is(Type::kBoolean)) name = Text("boolean");
  if (value.type.Is(kNumeric)) name = Text("number");
  if (value.type.Is(Type::kText)) name = Text("string");
  if (value.type.Is(Type::kObject)) name = Text("object");
  return Choose(Defined(value), name,
                Choose(IsUndefined(value), Text("undefined"), Text("object")));
}

Value Operations::Binary(std::string_view symbol, const Value& left, const Value& right) {
  if (symbol.starts_with("==") || symbol.starts_with("!=")) {
    const Term equal = symbol.size() == 3 ? StrictlyEqual(left, right) : LooselyEqual(left, right);
    return Boolean(symbol[0] == '!' ? terms_.Not(equal) : equal);
  }
  if (symbol == "<" || symbol == "<=") return Boolean(Less(left, right, symbol.size() == 2));
  if (symbol == ">" || symbol == ">=") return Boolean(Less(right, left, symbol.size() == 2));
  if (symbol == "in" || symbol == "instanceof")
    return symbol == "in" && right.type.Is(Type::kRecord | Type::kFile)
               ? Boolean(Has(right, left))
               : Unknown(symbol, {Type::kBoolean});
  if (symbol == "+" && (left.type.kinds == Type::kText || right.type.kinds == Type::kText))
    return {terms_.Pure(Operator::kAdd, {ToText(left).term, ToText(right).term}), {Type::kText}};
  if (symbol == "+" && Type::Either(left.type, right.type).May(Type::kText | Type::kObject))
    return Opaque(symbol, std::array{left, right}, {Type::kText | kNumeric});
  return Arithmetic(symbol, ToNumber(left), ToNumber(right));
}

Value Operations::Arithmetic(std::string_view symbol, const Value& left, const Value& right) const {
  if (symbol != "+" && symbol != "-" && symbol != "*")
    return Opaque(symbol, std::array{left, right}, {kNumeric});
  const Operator op = symbol == "+"   ? Operator::kAdd
                      : symbol == "-" ? Operator::kSubtract
                                      : Operator::kMultiply;
  const bool is_sure = !left.type.May(Type::kNaN) && !right.type.May(Type::kNaN);
  return {terms_.Pure(op, {left.term, right.term}), {is_sure ? Type::kNumber : kNumeric}};
}

Term Operations::Test(std::string_view name, const Value& left, const Value& right) const {
  return Truthy(Opaque(name, std::array{left, right}, {Type::kBoolean}));
}

// Of two values that are not both objects.
Term Operations::Same(const Value& left, const Value& right) const {
  if (right.type.Is(Type::kNull)) return terms_.Not(Defined(left));
  if (left.type.Is(Type::kNull)) return terms_.Not(Defined(right));
  const bool keeps_order =
      left.term->constant || right.term->constant || AreInOrder(left.term, right.term);
  return keeps_order ? terms_.Equal(left.term, right.term) : terms_.Equal(right.term, left.term);
}

// Objects are compared by identity, which terms do not have.
Term Operations::SameObject(std::string_view symbol, const Value& left, const Value& right) {
  const bool converts =
      symbol == "==" && !(left.type.Is(Type::kObject) && right.type.Is(Type::kObject));
  if ((left.is_new || right.is_new) && !converts) return terms_.Boolean(false);
  const Term same = left.term == right.term             ? Unknown(symbol, {Type::kBoolean}).term
                    : AreInOrder(left.term, right.term) ? Test(symbol, left, right)
                                                        : Test(symbol, right, left);
  return terms_.Select(Defined(left), terms_.And(Defined(right), same), terms_.Not(Defined(right)));
}

Term Operations::StrictlyEqual(const Value& left, const Value& right) {
  const Term alike =
      terms_.Select(IsUndefined(left), IsUndefined(right), terms_.Not(IsUndefined(right)));
  const bool are_objects = left.type.May(Type::kObject) && right.type.May(Type::kObject);
  return terms_.And(are_objects ? SameObject("===", left, right) : Same(left, right), alike);
}

Term Operations::LooselyEqual(const Value& left, const Value& right) {
  const Type either = Type::Either(left.type, right.type);
  if (left.type.Is(Type::kNull) || right.type.Is(Type::kNull) || either.Is(Type::kBoolean) ||
      either.Is(kNumeric) || either.Is(Type::kText))
    return Same(left, right);
  if (left.type.Is(Type::kBoolean | kNumeric) || right.type.Is(Type::kBoolean | kNumeric)) {
    const Term same = Same(ToNumber(left), ToNumber(right));
    return terms_.Select(Defined(left), terms_.And(Defined(right), same),
                         terms_.Not(Defined(right)));
  }
  if (right.term->kind == Kind::kText) return EqualsText(left, right);
  if (left.term->kind == Kind::kText) return EqualsText(right, left);
  return SameObject("==", left, right);
}

Term Operations::EqualsText(const Value& value, const Value& text) const {
  const Term same = Same(value, text);
  if (MayBeConverted(text.term->text))
    return terms_.Or(same, terms_.And(Defined(value), Test("==", value, text)));
  if (!value.type.May(Type::kList)) return same;
  return terms_.Or(same, terms_.Equal(value.term, terms_.List({text.term})));
}

Term Operations::Less(const Value& left, const Value& right, bool or_equal) const {
  const auto order = [&](Operator op, const Value& a, const Value& b) {
    return terms_.Pure(op, {a.term, b.term});
  };
  if (left.type.kinds == Type::kText && right.type.kinds == Type::kText) {
    return or_equal ? terms_.Not(order(Operator::kLess, right, left))
                    : order(Operator::kLess, left, right);
  }
  if (left.type.May(Type::kText | Type::kObject) && right.type.May(Type::kText | Type::kObject)) {
    return or_equal ? terms_.And(terms_.Not(Test("<", right, left)), Test("<=", left, right))
                    : Test("<", left, right);
  }
  const Value a = ToNumber(left);
  const Value b = ToNumber(right);
  Term holds = or_equal ? terms_.Not(order(Operator::kLess, b, a)) : order(Operator::kLess, a, b);
  if (or_equal && (a.type.May(Type::kNaN) || b.type.May(Type::kNaN)))
    holds = terms_.And(holds, order(Operator::kLessOrEqual, a, b));
  return terms_.And(holds, terms_.Not(terms_.Or(IsUndefined(left), IsUndefined(right))));
}

Value Operations::Member(const Value& object, const Value& key) {
  const bool is_named = key.term->kind == Kind::kText && !key.term->text.empty();
  const std::string& name = key.term->text;
  if (name == "length" && object.type.Is(Type::kText | Type::kList)) {
    return Choose(Defined(object), {terms_.Pure(Operator::kLength, {object.term}), {Type::kNumber}},
                  Undefined());
  }
  const Value index = object.type.Is(Type::kRecord) ? ToText(key) : key;
  Value member{.term = terms_.Pure(Operator::kIndex, {object.term, index.term}),
               .undefined = terms_.Not(Test("hasOwnProperty", object, index))};
  if (is_named) member.type = object.type.Member(name).OrNull();
  if (name == "length" && !object.type.Is(Type::kRecord))
    member.type = {Type::kNumber | Type::kNull};
  if (key.type.Is(Type::kNumber) && object.type.Is(Type::kList)) {
    member.type = object.type.Item().OrNull();
    if (!object.type.Item().May(Type::kNull)) member.undefined = terms_.Boolean(true);
  }
  // A table that is written out is a choice among its keys.
  const std::vector<Term>& entries = object.term->operands;
  if (object.term->kind == Kind::kMap && entries.size() <= 2 * kLargestTable) {
    Value found = Undefined();
    for (size_t i = 0; i < entries.size(); i += 2) {
      const Value entry{entries[i + 1], object.type.Member(entries[i]->text), member.undefined};
      found = Choose(terms_.Equal(index.term, entries[i]), entry, found);
    }
    return found;
  }
  return is_named && object.type.May(Type::kFile) ? FileMember(object, name, member) : member;
}

// Engines fill in some of a file's members only where they are asked to.
Value Operations::FileMember(const Value& file, const std::string& name, Value member) {
  static constexpr auto kTexts =
      std::to_array<std::string_view>({"basename", "class", "contents", "dirname", "format",
                                       "location", "nameext", "nameroot", "path"});
  if (file.type.Is(Type::kFile)) {
    if (std::ranges::binary_search(kTexts, name)) member.type = {Type::kText | Type::kNull};
    if (name == "size") member.type = {Type::kNumber | Type::kNull};
    if (name == "secondaryFiles" || name == "listing")
      member.type = Type::ListOf({Type::kFile}).OrNull();
  }
  if (name == "listing") return Unknown(flow::Show(member.term, {}), member.type);
  if (name == "path" || name == "dirname" || name == "secondaryFiles")
    return Opaque(name, std::array{file, Value{unit_}}, member.type);
  if (name != "contents" || !file.type.Member(name).May(Type::kNull)) return member;
  const Value is_loaded = Unknown(flow::Show(member.term, {}) + " is loaded", {Type::kBoolean});
  return Choose(is_loaded.term, member, Undefined());
}

Term Operations::Has(const Value& object, const Value& key) {
  const Value member = Member(object, key);
  // A literal can have a member that is undefined.
  if (object.term->kind == Kind::kMap && key.term->kind == Kind::kText) {
    for (size_t i = 0; i < object.term->operands.size(); i += 2) {
      if (object.term->operands[i] == key.term) return terms_.Boolean(true);
    }
  }
  return terms_.Not(IsUndefined(member));
}

}  // namespace wfsearch::javascript
