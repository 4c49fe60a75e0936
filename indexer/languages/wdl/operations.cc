#include "indexer/languages/wdl/operations.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/text/unicode.h"

namespace wfsearch::wdl {
namespace {

using flow::Operator;
using flow::Term;
using Kind = Type::Kind;
using TermKind = flow::TermNode::Kind;

// On one short line.
std::string Shown(std::string_view source) {
  constexpr size_t kLongest = 120;
  std::string text;
  for (const char c : Shorten(source, 8 * kLongest)) {
    const bool space = static_cast<unsigned char>(c) <= ' ';
    if (!space || !text.ends_with(' ')) text += space ? ' ' : c;
  }
  return Shorten(text, kLongest);
}

// Engines may compare values of different types by their texts.
bool MaySpellAValue(Term term) {
  return term->kind != TermKind::kText || term->text == "true" || term->text == "false" ||
         (!term->text.empty() &&
          term->text.find_first_not_of("+-.eE0123456789") == std::string::npos);
}

bool ComparesPlainly(const Value& left, const Value& right) {
  if (left.type.Is(Kind::kAny))
    return right.term->constant && (!right.type.is_text() || !MaySpellAValue(right.term));
  // Maps are equal as terms in whatever order.
  const Type item = left.type.Is(Kind::kArray) ? left.type.Part(0) : left.type;
  return item.kind < Kind::kArray && Keeps(right.type, left.type);
}

}  // namespace

Value Operations::Typed(Term term, const Type& type) const {
  const bool is_condition = type.Is(Kind::kBoolean) && !type.optional;
  return {is_condition ? terms_.Pure(Operator::kTruthy, {term}) : term, type};
}

Value Operations::Unknown(const Type& type) const {
  return {terms_.Unknown(Shown(site_.text), site_.loops, DomainOf(type, terms_)), type};
}

Value Operations::Blurred(const Value& value, const Type& type) const {
  const Term some = terms_.Unknown(Shown(site_.text), std::min(site_.loops, value.term->depth),
                                   DomainOf(type.Optional(false), terms_));
  return {type.optional ? terms_.Select(IsDefined(value), some, terms_.Null()) : some, type,
          value.type.Is(Kind::kArray) ? Length(value) : nullptr};
}

Value Operations::Opaque(std::string_view name, std::span<const Value> operands,
                         const Type& type) const {
  if (operands.empty()) return Unknown(type);
  std::vector<Term> terms;
  terms.reserve(operands.size());
  for (const Value& operand : operands) terms.push_back(operand.term);
  return Typed(terms_.Opaque(name, std::move(terms)), type);
}

Term Operations::IsTrue(const Value& value) const {
  return terms_.Pure(Operator::kTruthy, {value.term});
}

Term Operations::IsDefined(const Value& value) const {
  return value.type.optional ? terms_.Defined(value.term) : terms_.Boolean(true);
}

// Only its type says that such a value is not None, so the term must say it before the type is
// lost. The stand-in for None is never taken in a real run.
Term Operations::NotNull(const Value& value) const {
  const Term term = value.term;
  if (value.type.optional || term->kind <= TermKind::kMap || term->IsCondition() ||
      (term->kind == TermKind::kUnknown && !term->domain->nullable))
    return term;
  if (value.type.is_number()) return terms_.OrElse(term, terms_.Number(0));
  return terms_.OrElse(term, value.type.Is(Kind::kArray) ? terms_.List({}) : terms_.Text(""));
}

Value Operations::Convert(const Value& value, const Type& type) const {
  const bool is_flag = value.type.Is(Kind::kAny) && type.Is(Kind::kBoolean);
  // In a task, even a File need not exist.
  const bool is_checked = site_.in_task && MayVanish(type);
  Value result = (Keeps(value.type, type) || is_flag) && !is_checked
                     ? Typed(type.optional ? NotNull(value) : value.term, type)
                     : Typed(Recast(value, type), type);
  if (value.type.Is(Kind::kArray) && type.Is(Kind::kArray))
    result.length = Keeps(value.type, type) ? value.length : Length(value);
  return result;
}

bool Operations::MayVanish(const Type& type) const {
  return site_.files_may_vanish && type.Is(Kind::kFile) && type.optional;
}

Term Operations::Recast(const Value& value, const Type& type) const {
  const auto unless_none = [&](Term term) {
    if (!type.optional) return term;
    return terms_.Select(IsDefined(value), NotNull({term, type.Optional(false)}), terms_.Null());
  };
  if (type.Is(Kind::kString) && (value.type.Is(Kind::kInt) || value.type.Is(Kind::kBoolean)))
    return unless_none(Text(value));
  if (type.is_number() && value.type.Is(Kind::kString))
    return unless_none(terms_.Pure(Operator::kNumber, {value.term}));
  // A path may be made absolute, so a File is not the text that it was made from.
  if (MayVanish(type)) return terms_.Select(IsDefined(value), Unknown(type).term, terms_.Null());
  const Term blurred = Blurred(value, type).term;
  if (!value.type.Is(Kind::kArray) || !type.Is(Kind::kArray)) return blurred;
  return terms_.Select(terms_.Equal(Length(value), terms_.Number(0)), terms_.List({}), blurred);
}

Term Operations::Text(const Value& value) const {
  if (value.type.is_text() || value.type.Is(Kind::kEnum)) return value.term;
  if (value.type.Is(Kind::kBoolean))
    return terms_.Select(IsTrue(value), terms_.Text("true"), terms_.Text("false"));
  if (value.type.Is(Kind::kInt)) return terms_.Pure(Operator::kText, {value.term});
  return Opaque("string", {{value}}, Type::Of(Kind::kString)).term;
}

Term Operations::Length(const Value& value) const {
  return value.length != nullptr ? value.length : terms_.Pure(Operator::kLength, {value.term});
}

// Among values of unlike types, engines differ in what they turn each into.
Value Operations::Widen(const Value& value, const Type& common) const {
  const bool is_unlike = common.Is(Kind::kAny) && !value.type.Is(Kind::kAny) &&
                         !value.type.Is(Kind::kBoolean) && !value.type.Is(Kind::kNone);
  return is_unlike ? Blurred(value, common) : Convert(value, common);
}

Value Operations::Choose(Term condition, const Value& yes, const Value& no) const {
  const Type type = Common(yes.type, no.type);
  return Typed(terms_.Select(condition, Widen(yes, type).term, Widen(no, type).term), type);
}

Value Operations::Array(std::span<const Value> items) const {
  Type type = Type::Of(Kind::kNone);
  for (const Value& item : items) type = Common(type, item.type);
  std::vector<Term> terms;
  terms.reserve(items.size());
  for (const Value& item : items) terms.push_back(Widen(item, type).term);
  return {terms_.List(std::move(terms)), Type::ArrayOf(type)};
}

Value Operations::Unary(std::string_view sign, const Value& operand) const {
  if (sign == "!") return Boolean(terms_.Not(IsTrue(operand)));
  if (sign == "+") return operand;
  if (operand.term->kind == TermKind::kNumber)
    return {terms_.Number(-operand.term->number), operand.type};
  return Binary("-", {terms_.Number(0), Type::Of(Kind::kInt)}, operand);
}

Term Operations::Equal(const Value& left, const Value& right) const {
  if (right.term == terms_.Null()) return terms_.Not(IsDefined(left));
  if (left.term == terms_.Null()) return terms_.Not(IsDefined(right));
  if (!ComparesPlainly(left, right) && !ComparesPlainly(right, left))
    return Opaque("equal", {{left, right}}, Type::Of(Kind::kBoolean)).term;
  const auto with_condition = [&](Term other, Term condition) {
    return terms_.Select(condition, terms_.Equal(other, terms_.Boolean(true)),
                         terms_.Equal(other, terms_.Boolean(false)));
  };
  if (right.term->IsCondition()) return with_condition(left.term, right.term);
  if (left.term->IsCondition()) return with_condition(right.term, left.term);
  return terms_.Equal(left.term, right.term);
}

Value Operations::Add(const Value& left, const Value& right) const {
  const Type text = Type::Of(Kind::kString);
  // Before 1.2, adding to a File may put a separator between the parts.
  const bool joins = left.type.Is(Kind::kString) ||
                     (right.type.is_text() && !left.type.Is(Kind::kAny) && !left.type.is_text());
  if (!joins && !left.type.is_text())
    return Opaque("add", {{left, right}},
                  Type().Optional(left.type.optional || right.type.optional));
  const Value sum = joins ? Value{terms_.Pure(Operator::kAdd, {Text(left), Text(right)}), text}
                          : Opaque("add", {{left, right}}, text);
  const Term both = terms_.And(IsDefined(left), IsDefined(right));
  if (both->IsTrue()) return sum;
  // Outside a placeholder, None is an error for some engines, and None or "" for others.
  return Choose(
      both, sum,
      site_.in_placeholder ? Value{terms_.Null(), text.Optional()} : Unknown(text.Optional()));
}

Value Operations::Binary(std::string_view sign, const Value& left, const Value& right) const {
  if (sign == "&&") return Boolean(terms_.And(IsTrue(left), IsTrue(right)));
  if (sign == "||") return Boolean(terms_.Or(IsTrue(left), IsTrue(right)));
  if (sign == "==") return Boolean(Equal(left, right));
  if (sign == "!=") return Boolean(terms_.Not(Equal(left, right)));
  if (sign.starts_with('<') || sign.starts_with('>')) {
    // WDL's order is total, so `a <= b` is the very opposite of `b < a`.
    const bool or_equal = sign.ends_with('=');
    std::vector<Term> sides = {left.term, right.term};
    if (sign.starts_with('>') != or_equal) std::ranges::reverse(sides);
    if (left.type.Is(Kind::kBoolean)) {
      for (Term& flag : sides)
        flag = terms_.Select(IsTrue({flag}), terms_.Number(1), terms_.Number(0));
    }
    const Term less = terms_.Pure(Operator::kLess, std::move(sides));
    return Boolean(or_equal ? terms_.Not(less) : less);
  }
  if (sign == "[") {
    const bool is_map = left.type.Is(Kind::kMap);
    const Value key = is_map ? Convert(right, left.type.Part(0)) : right;
    return Typed(terms_.Pure(Operator::kIndex, {left.term, key.term}),
                 left.type.Part(is_map ? 1 : 0));
  }
  const bool are_numbers = left.type.is_number() && right.type.is_number();
  if (sign == "+" && !are_numbers) return Add(left, right);
  const Type type = (are_numbers ? Common(left.type, right.type) : Type()).Optional(false);
  if (sign == "/")
    return Opaque(type.Is(Kind::kInt) ? "quotient" : "divide", {{left, right}}, type);
  if (sign == "%") return Opaque("remainder", {{left, right}}, type);
  if (sign == "**") return Opaque("power", {{left, right}}, type);
  const Operator op = sign == "+"   ? Operator::kAdd
                      : sign == "-" ? Operator::kSubtract
                                    : Operator::kMultiply;
  return {terms_.Pure(op, {left.term, right.term}), type};
}

}  // namespace wfsearch::wdl
