#include "indexer/languages/argo/expressions.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "common/text/unicode.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using flow::Operator;
using flow::Term;
using Kind = Expression::Kind;
using Type = Typed::Type;
using DomainType = flow::Domain::Type;

// Others, such as now() and sprig.randInt(), may give a new value at each call.
bool IsPure(std::string_view function) {
  static const std::set<std::string_view> kPure = {
      "abs",        "asFloat",    "asInt",    "atoi",   "contains", "default",    "empty",
      "float",      "fromJSON",   "fromJson", "has",    "hasKey",   "hasPrefix",  "hasSuffix",
      "int",        "join",       "jsonpath", "len",    "lower",    "regexMatch", "replace",
      "split",      "splitList",  "string",   "toJSON", "toJson",   "toString",   "trim",
      "trimPrefix", "trimSuffix", "upper"};
  return kPure.contains(After(function, "sprig.").value_or(function));
}

// A function or operator of texts alone.
struct TextFunction {
  Operator op;
  Type result;
  size_t operands = 1;
  bool reversed = false;  // Sprig takes the subject last.
};

const TextFunction* FindTextFunction(std::string_view name) {
  using enum Operator;
  static const std::map<std::string_view, TextFunction> kFunctions = {
      {"asInt", {kNumber, Type::kNumber}},
      {"asFloat", {kNumber, Type::kNumber}},
      {"int", {kNumber, Type::kNumber}},
      {"float", {kNumber, Type::kNumber}},
      {"len", {kLength, Type::kNumber}},
      {"lower", {kLower, Type::kText}},
      {"upper", {kUpper, Type::kText}},
      {"trim", {kTrim, Type::kText}},
      {"replace", {kReplace, Type::kText, 3}},
      {"split", {kSplit, Type::kAny, 2}},
      {"hasPrefix", {kStartsWith, Type::kBoolean, 2}},
      {"hasSuffix", {kEndsWith, Type::kBoolean, 2}},
      {"sprig.lower", {kLower, Type::kText}},
      {"sprig.upper", {kUpper, Type::kText}},
      {"sprig.trim", {kTrim, Type::kText}},
      {"sprig.splitList", {kSplit, Type::kAny, 2, true}},
      {"sprig.contains", {kContains, Type::kBoolean, 2, true}},
      {"sprig.hasPrefix", {kStartsWith, Type::kBoolean, 2, true}},
      {"sprig.hasSuffix", {kEndsWith, Type::kBoolean, 2, true}},
      {"sprig.regexMatch", {kFinds, Type::kBoolean, 2, true}}};
  const auto found = kFunctions.find(name);
  return found == kFunctions.end() ? nullptr : &found->second;
}

bool IsTest(const Expression& expression) {
  static const std::set<std::string_view> kTests = {
      "!",  "&&", "||", "==", "!=",      "<",        "<=",         ">",
      ">=", "=~", "!~", "in", "matches", "contains", "startsWith", "endsWith"};
  return expression.kind == Kind::kOperation && kTests.contains(expression.text);
}

// `STAGE_NAME == prod` is more often a blank that some other tool fills in than a real test.
bool ComparesBlank(const Expression& test) {
  return std::ranges::all_of(test.operands, &Expression::is_constant) &&
         std::ranges::any_of(test.operands, [](const Expression& word) {
           return word.kind == Kind::kString && word.text.size() > 2 &&
                  (word.text.find_first_of("$%@<") != std::string::npos ||
                   word.text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == std::string::npos);
         });
}

std::vector<Term> TermsOf(const std::vector<Typed>& values) {
  std::vector<Term> terms(values.size());
  std::ranges::transform(values, terms.begin(), &Typed::term);
  return terms;
}

}  // namespace

StatusOr<Term> Expressions::When(std::string_view text) {
  if (Trim(text).empty()) return terms_.Boolean(true);
  const StatusOr<Expression> condition = Parse(text, Dialect::kWhen);
  if (condition.status().code() == Code::kResourceExhausted) return condition.status();
  // A lone word is no condition, so it too is a blank.
  if (condition.ok() && condition->kind != Kind::kString)
    return Truth(terms_, Translate(*condition));
  return scope_.Independent(text, DomainType::kBoolean);
}

Term Expressions::Join(const std::vector<Term>& parts) {
  Term whole = parts.empty() ? terms_.Text("") : parts[0];
  for (size_t i = 1; i < parts.size(); ++i) whole = terms_.Pure(Operator::kAdd, {whole, parts[i]});
  return whole;
}

Term Expressions::Variable(std::string_view path) {
  const Value* item = scope_.Item(path);
  if (item == nullptr || std::exchange(in_item_, true)) return scope_.Variable(path);
  const Term text = Text(TextOf(*item));
  in_item_ = false;
  return text;
}

Term Expressions::Text(std::string_view text) {
  std::vector<Term> parts;
  for (const Token& part : SplitTags(text)) {
    if (part.kind != Token::Kind::kTag) {
      parts.push_back(terms_.Text(part.content));
    } else if (!part.content.starts_with('=')) {
      parts.push_back(Variable(part.content));
    } else if (const auto value = Parse(part.content.substr(1), Dialect::kExpr); value.ok()) {
      parts.push_back(Printed(terms_, Translate(*value)));
    } else {
      parts.push_back(scope_.Independent(part.content.substr(1), DomainType::kText));
    }
  }
  return Join(parts);
}

Term Expressions::Bare(std::string_view text) {
  const StatusOr<Expression> value = Parse(text, Dialect::kWhen);
  if (!value.ok()) {
    const bool may_be_test = text.find_first_of("=<>") != std::string_view::npos;
    return may_be_test ? scope_.Independent(text, DomainType::kText) : Text(text);
  }
  if (value->kind == Kind::kString && LooksTyped(value->text))
    return terms_.Text("'" + value->text + "'");
  if (value->is_constant()) return terms_.Text(value->text);
  const bool is_read = value->kind == Kind::kPasted || value->kind == Kind::kQuoted ||
                       IsTest(*value) || value->Is("?");
  return is_read ? Printed(terms_, Translate(*value)) : Text(text);
}

Term Expressions::BareIf(Term value, std::string_view written) {
  const Term text = Text(written);
  const Term bare = Bare(written);
  // A lone tag is read as its value is, but for the rare one that holds a condition.
  if (bare == text || (!text->constant && WithoutTags(written).empty())) return value;
  return terms_.Select(terms_.Equal(value, text), bare, value);
}

std::vector<Typed> Expressions::Operands(const Expression& expression) {
  std::vector<Typed> operands;
  operands.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands) operands.push_back(Translate(operand));
  return operands;
}

Typed Expressions::Opaque(std::string_view name, const std::vector<Typed>& operands) {
  return {terms_.Opaque(name, TermsOf(operands))};
}

Typed Expressions::Translate(const Expression& expression) {
  switch (expression.kind) {
    case Kind::kString:
      return {terms_.Text(expression.text), Type::kText};
    case Kind::kNumber:
      return {terms_.Pure(Operator::kNumber, {terms_.Text(expression.text)}), Type::kNumber};
    case Kind::kBoolean:
      return {terms_.Boolean(expression.text == "true"), Type::kBoolean};
    case Kind::kNil:
      return {terms_.Null()};
    case Kind::kVariable: {
      // In expr, others may be maps, numbers or times.
      const std::string& path = expression.text;
      const bool is_text = path.find(".parameters.") != std::string::npos ||
                           path.ends_with(".outputs.result") || path.ends_with(".status") ||
                           scope_.ItemIsText(path);
      return is_text ? Typed{Variable(path), Type::kText} : Opaque("", {{Variable(path)}});
    }
    case Kind::kPasted:
      return Paste(expression);
    case Kind::kQuoted: {
      std::vector<Term> parts;
      for (const Expression& part : expression.operands) {
        parts.push_back(part.kind == Kind::kVariable ? Variable(part.text)
                                                     : Printed(terms_, Translate(part)));
      }
      return {Join(parts), Type::kText};
    }
    case Kind::kList:
      return {terms_.List(TermsOf(Operands(expression)))};
    case Kind::kCall:
      return Call(expression);
    default:
      return Operation(expression);
  }
}

Typed Expressions::Paste(const Expression& tag) {
  const Expression& inner = tag.operands.front();
  if (inner.kind != Kind::kVariable) {
    const Typed value = Translate(inner);
    if (value.type == Type::kBoolean || value.type == Type::kNumber) return value;
    return {Printed(terms_, value), Type::kBare};
  }
  const std::string& path = inner.text;
  if (const auto name = After(path, kInputPrefix); name && scope_.HasInput(*name))
    return {terms_.Param(BareName(*name)), Type::kBare};
  Term value = Variable(path);
  if (value->constant && !HasTags(value->text)) return {Bare(value->text), Type::kBare};
  if (path.starts_with(kWorkflowPrefix)) {
    for (const std::string& written : scope_.resource().spellings.Of(path)) {
      if (!HasTags(written)) value = BareIf(value, written);
    }
  }
  return {value, path.ends_with(".exitCode") ? Type::kCounter : Type::kBare};
}

Typed Expressions::Operation(const Expression& operation) {
  if (operation.Is("in") && operation.operands[1].kind == Kind::kList) {
    const Typed value = Translate(operation.operands[0]);
    Term any = terms_.Boolean(false);
    for (const Typed& item : Operands(operation.operands[1]))
      any = terms_.Or(any, AreEqual(terms_, value, item));
    return {any, Type::kBoolean};
  }
  const std::vector<Typed> operands = Operands(operation);
  if (IsTest(operation)) return {Test(operation, operands), Type::kBoolean};
  if (!operation.Is("?")) return Arithmetic(operation, operands);
  if (operands[1].type != operands[2].type) return Opaque("choose", operands);
  return {terms_.Select(Truth(terms_, operands[0]), operands[1].term, operands[2].term),
          operands[1].type};
}

Term Expressions::Test(const Expression& test, const std::vector<Typed>& operands) {
  const std::string& name = test.text;
  const Typed left = operands.front();
  const Typed right = operands.back();
  if (name == "!") return terms_.Not(Truth(terms_, left));
  if (name == "&&" || name == "||") {
    Term holds = terms_.Boolean(name == "&&");
    for (const Typed& operand : operands) {
      const Term part = Truth(terms_, operand);
      holds = name == "&&" ? terms_.And(holds, part) : terms_.Or(holds, part);
    }
    return holds;
  }
  const auto unless_negated = [&](Term holds) {
    return name[0] == '!' ? terms_.Not(holds) : holds;
  };
  if (name == "==" || name == "!=") {
    // What is missing is nil, and that has no text.
    const bool is_open =
        left.term == terms_.Null() || right.term == terms_.Null() || ComparesBlank(test);
    return unless_negated(is_open ? Truth(terms_, Opaque("==", operands))
                                  : AreEqual(terms_, left, right));
  }
  if (name[0] == '<') return IsLess(terms_, left, right, name == "<=");
  if (name[0] == '>') return IsLess(terms_, right, left, name == ">=");
  if (name == "in") {
    return right.term->Is(Operator::kSplit) && left.type == Type::kText
               ? terms_.Pure(Operator::kContains, {right.term, left.term})
               : Truth(terms_, Opaque("in", operands));
  }
  const Operator op = name == "contains"     ? Operator::kContains
                      : name == "startsWith" ? Operator::kStartsWith
                      : name == "endsWith"   ? Operator::kEndsWith
                                             : Operator::kFinds;
  return unless_negated(terms_.Pure(op, {left.term, right.term}));
}

Typed Expressions::Arithmetic(const Expression& operation, const std::vector<Typed>& operands) {
  const Typed left = operands.front();
  const Typed right = operands.back();
  if (operation.Is("+") && left.type == Type::kText && right.type == Type::kText)
    return {Join({left.term, right.term}), Type::kText};
  const Term first = AsNumber(terms_, left);
  const Term second = AsNumber(terms_, right);
  // Bare words can be added too.
  const bool adds = operation.Is("+") && !left.is_bare() && !right.is_bare();
  if (first == nullptr || second == nullptr || !(adds || operation.Is("-") || operation.Is("*")))
    return Opaque(operation.Is("[]") ? "get" : operation.text, operands);
  const Operator op = adds                ? Operator::kAdd
                      : operation.Is("-") ? Operator::kSubtract
                                          : Operator::kMultiply;
  return {terms_.Pure(op, {first, second}), Type::kNumber};
}

Typed Expressions::Call(const Expression& call) {
  if (!IsPure(call.text)) return {scope_.Independent(call.source, DomainType::kAny)};
  const std::vector<Typed> operands = Operands(call);
  if (call.text == "string" && operands.size() == 1)
    return {Printed(terms_, operands[0]), Type::kText};
  const TextFunction* function = FindTextFunction(call.text);
  if (function == nullptr || operands.size() != function->operands ||
      std::ranges::any_of(operands, [](Typed value) { return value.type != Type::kText; }))
    return Opaque(call.text, operands);
  std::vector<Term> arguments = TermsOf(operands);
  if (function->reversed) std::ranges::reverse(arguments);
  return {terms_.Pure(function->op, std::move(arguments)), function->result};
}

}  // namespace wfsearch::argo
