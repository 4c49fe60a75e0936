#include "indexer/import/cwl/evaluator.h"

#include <algorithm>
#include <set>
#include <vector>

#include "common/text/unicode.h"
#include "indexer/import/cwl/parser.h"

namespace wfsearch::cwl {
namespace {

using flow::Guard;
using Kind = Expression::Kind;

// Standard functions and methods that change nothing, and give equal results for equal arguments.
bool IsPure(std::string_view name) {
  static const std::set<std::string_view> kNames = {
      "Array",       "Boolean",    "JSON",        "Math",
      "Number",      "Object",     "String",      "abs",
      "ceil",        "charAt",     "concat",      "endsWith",
      "every",       "filter",     "floor",       "hasOwnProperty",
      "includes",    "indexOf",    "isArray",     "isNaN",
      "join",        "keys",       "lastIndexOf", "map",
      "match",       "max",        "min",         "parse",
      "parseFloat",  "parseInt",   "reduce",      "replace",
      "round",       "search",     "slice",       "some",
      "split",       "startsWith", "stringify",   "substr",
      "substring",   "test",       "toLowerCase", "toString",
      "toUpperCase", "trim"};
  return kNames.contains(name);
}

bool IsBoolean(const Term& term) {
  return term.type == Type::kBoolean && !term.may_be_null && !term.may_be_undefined;
}

Term AsBoolean(Term term, Guard truth) {
  term.type = Type::kBoolean;
  term.may_be_null = term.may_be_undefined = false;
  term.truth = std::move(truth);
  return term;
}

Guard Choose(const Guard& test, const Guard& then, const Guard& otherwise) {
  if (then.kind() == Guard::Kind::kTrue) return Guard::Or(test, otherwise);
  if (otherwise.kind() == Guard::Kind::kTrue) return Guard::Or(Guard::Not(test), then);
  return Guard::Or(Guard::And(test, then), Guard::And(Guard::Not(test), otherwise));
}

class Evaluator {
 public:
  Evaluator(const Script& script, const Scope& scope, Keys& keys)
      : script_(script), scope_(scope), keys_(keys) {}

  Term Run() {
    terms_.reserve(script_.expressions.size());
    for (const Expression& expression : script_.expressions) terms_.push_back(TermOf(expression));
    return std::move(terms_[script_.result]);
  }

 private:
  const Term& Operand(const Expression& expression, size_t i) const {
    return terms_[expression.operands[i]];
  }
  const Expression& Syntax(const Expression& expression, size_t i) const {
    return script_.expressions[expression.operands[i]];
  }
  bool IsName(const Expression& expression, size_t i, std::string_view name) const {
    return Syntax(expression, i).kind == Kind::kName && Syntax(expression, i).value == name;
  }
  Term Independent(const Expression& expression) {
    return Unknown(expression.text, scope_.repeats, keys_);
  }

  Term TermOf(const Expression& expression) {
    switch (expression.kind) {
      case Kind::kString:
        return Term::Of(Literal::String(expression.value));
      case Kind::kNumber:
        return Term::Of(Literal::Number(expression.value));
      case Kind::kName:
        return Name(expression);
      case Kind::kMember:
        return Member(expression);
      case Kind::kCall:
        return Call(expression);
      case Kind::kNot:
        return AsBoolean(Opaque(expression), Guard::Not(IsTruthy(Operand(expression, 0))));
      case Kind::kAnd:
      case Kind::kOr:
      case Kind::kConditional:
        return Logic(expression);
      case Kind::kEquality:
        return Equality(expression);
      case Kind::kOther:
        break;
    }
    return Opaque(expression);
  }

  // Keyed by its operator and by what its operands are bound to.
  Term Opaque(const Expression& expression) {
    if (changed_) return Independent(expression);
    Term term{.text = Excerpt(expression.text)};
    std::string description = "operator " + expression.value;
    for (const size_t operand : expression.operands) {
      description += '\n' + keys_.For("operand " + terms_[operand].key);
      term.varies |= terms_[operand].varies;
    }
    term.key = keys_.For(description);
    return term;
  }

  Term Name(const Expression& expression) {
    const std::string& name = expression.value;
    if (name == "true" || name == "false") return Term::Of(Literal::Boolean(name == "true"));
    if (name == "null") return Term::Of(Literal::Null());
    if (name == "self" && scope_.self) return *scope_.self;
    return name == "undefined" || IsPure(name) ? Opaque(expression) : Independent(expression);
  }

  Term Member(const Expression& expression) {
    if (changed_ || !IsName(expression, 0, "inputs") || Syntax(expression, 1).kind != Kind::kString)
      return Opaque(expression);
    std::optional<Term> input = scope_.input(Syntax(expression, 1).value);
    return input ? *std::move(input) : Independent(expression);
  }

  Term Call(const Expression& expression) {
    const Expression& function = Syntax(expression, 0);
    const bool is_method = function.kind == Kind::kMember;
    const Expression& name = is_method ? Syntax(function, 1) : function;
    changed_ |= name.kind != (is_method ? Kind::kString : Kind::kName) || !IsPure(name.value);
    if (IsName(expression, 0, "Boolean") && expression.operands.size() == 2)
      return AsBoolean(Opaque(expression), IsTruthy(Operand(expression, 1)));
    return Opaque(expression);
  }

  // These yield one of their last two operands, which need not be Booleans.
  Term Logic(const Expression& expression) {
    const size_t count = expression.operands.size();
    const Term& left = Operand(expression, count - 2);
    const Term& right = Operand(expression, count - 1);
    Guard truth;
    if (expression.kind == Kind::kAnd) {
      truth = Guard::And(IsTruthy(left), IsTruthy(right));
    } else if (expression.kind == Kind::kOr) {
      truth = Guard::Or(IsTruthy(left), IsTruthy(right));
    } else {
      truth = Choose(IsTruthy(Operand(expression, 0)), IsTruthy(left), IsTruthy(right));
    }
    Term term = Opaque(expression);
    term.truth = truth;
    return IsBoolean(left) && IsBoolean(right) ? AsBoolean(std::move(term), truth) : term;
  }

  Term Equality(const Expression& expression) {
    const bool strict = expression.value.size() == 3;
    std::optional<Guard> equal = EqualsConstant(expression, 0, 1, strict);
    if (!equal) equal = EqualsConstant(expression, 1, 0, strict);
    if (!equal) equal = OpaqueEquality(expression);
    return AsBoolean(Opaque(expression), expression.value[0] == '!' ? Guard::Not(*equal) : *equal);
  }

  std::optional<Guard> EqualsConstant(const Expression& expression, size_t subject, size_t constant,
                                      bool strict) const {
    const Term& term = Operand(expression, subject);
    if (!strict && IsName(expression, constant, "undefined"))
      return IsEqual(term, Literal::Null(), strict);
    const std::optional<Literal>& literal = Operand(expression, constant).literal;
    return literal ? IsEqual(term, *literal, strict) : std::nullopt;
  }

  // One subject for `a == b`, `b == a` and `a != b`.
  Guard OpaqueEquality(Expression expression) {
    std::string text(expression.text);
    text[expression.operator_at] = expression.value[0] = '=';
    expression.text = text;
    if (Operand(expression, 1).key < Operand(expression, 0).key)
      std::ranges::reverse(expression.operands);
    return IsTruthy(Opaque(expression));
  }

  const Script& script_;
  const Scope& scope_;
  Keys& keys_;
  std::vector<Term> terms_;
  bool changed_ = false;  // A call may have changed the inputs, as `pop` does.
};

}  // namespace

Term Unknown(std::string_view text, bool varies, Keys& keys) {
  return {.key = keys.Unique(), .text = Excerpt(text), .varies = varies};
}

StatusOr<Term> Evaluate(std::string_view field, const Scope& scope, Keys& keys) {
  const StatusOr<Script> script = ParseScript(field);
  if (script.ok()) return Evaluator(*script, scope, keys).Run();
  if (script.status().code() != Code::kUnimplemented) return script.status();
  field = Trim(field);
  if (field.starts_with("$(") && field.ends_with(')')) field = field.substr(2, field.size() - 3);
  return Unknown(Trim(field), scope.repeats, keys);
}

}  // namespace wfsearch::cwl
