#include "indexer/languages/argo/comparisons.h"

#include <string>
#include <utility>

namespace wfsearch::argo {
namespace {

using flow::Operator;
using flow::Term;
using flow::Terms;
using Type = Typed::Type;

// A word never starts as a number does.
Term MayBeNumber(Terms& terms, Term text) {
  return terms.Pure(Operator::kMatches, {text, terms.Text("[-.0-9].*")});
}

Term BareIsNumber(Terms& terms, Typed bare, Term number) {
  // The usual spelling is named, so that users are told a value to set.
  const Term spelled = terms.Pure(Operator::kText, {number});
  const Term as_spelled =
      spelled->constant ? terms.Equal(bare.term, spelled) : terms.Boolean(false);
  if (bare.type == Type::kCounter && spelled->constant) return as_spelled;
  return terms.Or(as_spelled, terms.And(MayBeNumber(terms, bare.term),
                                        terms.Equal(AsNumber(terms, bare), number)));
}

Term BareIsText(Terms& terms, Term bare, Term text) {
  if (!text->constant) {
    const Term is_boolean =
        terms.Or(terms.Equal(bare, terms.Text("true")), terms.Equal(bare, terms.Text("false")));
    return terms.And(terms.Equal(bare, text),
                     terms.Not(terms.Or(is_boolean, MayBeNumber(terms, bare))));
  }
  // A bare true or 1 is no string: only a value that brings its own quotes is.
  return SameText(terms, bare, LooksTyped(text->text) ? terms.Text("'" + text->text + "'") : text);
}

Term BareEquals(Terms& terms, Typed bare, Typed other) {
  switch (other.type) {
    case Type::kText:
      return BareIsText(terms, bare.term, other.term);
    case Type::kNumber:
      return BareIsNumber(terms, bare, other.term);
    case Type::kBoolean:
      return terms.Select(other.term, terms.Equal(bare.term, terms.Text("true")),
                          terms.Equal(bare.term, terms.Text("false")));
    default:
      const Term are_numbers =
          terms.And(MayBeNumber(terms, bare.term), MayBeNumber(terms, other.term));
      return terms.Or(
          terms.Equal(bare.term, other.term),
          terms.And(are_numbers, terms.Equal(AsNumber(terms, bare), AsNumber(terms, other))));
  }
}

}  // namespace

bool LooksTyped(std::string_view text) {
  return text == "true" || text == "false" ||
         (!text.empty() && text.find_first_not_of("-.0123456789") == std::string_view::npos);
}

Term Truth(Terms& terms, Typed value) {
  if (value.type == Type::kBoolean) return value.term;
  return terms.Equal(value.term, value.is_bare() ? terms.Text("true") : terms.Boolean(true));
}

Term Printed(Terms& terms, Typed value) {
  if (value.type == Type::kBoolean)
    return terms.Select(value.term, terms.Text("true"), terms.Text("false"));
  const bool is_text = value.type == Type::kText || value.is_bare();
  return is_text ? value.term : terms.Pure(Operator::kText, {value.term});
}

Term AsNumber(Terms& terms, Typed value) {
  if (value.is_bare()) return terms.Pure(Operator::kNumber, {value.term});
  return value.type == Type::kNumber ? value.term : nullptr;
}

Term SameText(Terms& terms, Term left, Term right) {
  if (left->constant) std::swap(left, right);
  if (!left->Is(Operator::kAdd) || !right->constant) return terms.Equal(left, right);
  const std::string& whole = right->text;
  const Term start = left->operands[0];
  const Term end = left->operands[1];
  if (start->constant) {
    if (!whole.starts_with(start->text)) return terms.Boolean(false);
    return SameText(terms, end, terms.Text(whole.substr(start->text.size())));
  }
  if (!end->constant) return terms.Equal(left, right);
  if (!whole.ends_with(end->text)) return terms.Boolean(false);
  return SameText(terms, start, terms.Text(whole.substr(0, whole.size() - end->text.size())));
}

Term AreEqual(Terms& terms, Typed left, Typed right) {
  if (right.is_bare() && !left.is_bare()) std::swap(left, right);
  if (left.type == Type::kAny || right.type == Type::kAny) {
    if (left.is_bare()) return Truth(terms, {terms.Opaque("==", {left.term, right.term})});
    return terms.Equal(left.term, right.term);
  }
  if (left.is_bare()) return BareEquals(terms, left, right);
  if (left.type != right.type) return terms.Boolean(false);
  if (left.type == Type::kBoolean)
    return terms.Select(left.term, right.term, terms.Not(right.term));
  return left.type == Type::kText ? SameText(terms, left.term, right.term)
                                  : terms.Equal(left.term, right.term);
}

Term IsLess(Terms& terms, Typed left, Typed right, bool or_equal) {
  const bool of_texts = left.type == Type::kText || right.type == Type::kText;
  const auto operand = [&](Typed value) {
    return value.is_bare() && !of_texts ? AsNumber(terms, value) : value.term;
  };
  const Term low = operand(left);
  const Term high = operand(right);
  if (!or_equal) return terms.Pure(Operator::kLess, {low, high});
  // Values that have no order stop the run, so `a <= b` may be written as the opposite of `b < a`.
  const bool has_bound = !of_texts && (low->constant || high->constant);
  return has_bound ? terms.Pure(Operator::kLessOrEqual, {low, high})
                   : terms.Not(terms.Pure(Operator::kLess, {high, low}));
}

}  // namespace wfsearch::argo
