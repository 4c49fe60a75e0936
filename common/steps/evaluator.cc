#include "common/steps/evaluator.h"

#include <algorithm>
#include <cstring>

#include "common/steps/json.h"

namespace wfsearch::steps {
namespace {

using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;
using Type = flow::Domain::Type;

// Past these, an operator on a value that depends on unknowns is itself an unknown.
constexpr size_t kMostSettled = 50'000;
constexpr size_t kDeepest = 300;
constexpr size_t kMostChoices = 32;

}  // namespace

Evaluator::Evaluator(const Table& table, flow::Terms& terms, const Given& given)
    : table_(table),
      terms_(terms),
      given_(given),
      judge_(terms, table.header().dialect),
      values_(table.nodes().size()) {}

Term Evaluator::Work(uint32_t node) {
  const Table::Node& row = table_.nodes()[node];
  const std::span<const uint32_t> parts = table_.operands(node);
  const std::string_view text = table_.text(row.text);
  switch (row.kind) {
    case Kind::kUnknown:
      return Unknown(node);
    case Kind::kGlobal:
      return Setting(node);
    case Kind::kText:
      return terms_.Text(text);
    case Kind::kNumber:
    case Kind::kBoolean: {
      double number = 0;
      std::memcpy(&number, text.data(), std::min(text.size(), sizeof number));
      return row.kind == Kind::kNumber ? terms_.Number(number) : terms_.Boolean(number != 0);
    }
    case Kind::kNot:
      return terms_.Not(ValueOf(parts[0]));
    case Kind::kAnd:
    case Kind::kOr: {
      const Term first = ValueOf(parts[0]);
      if (first == terms_.Boolean(row.kind == Kind::kOr)) return first;
      return row.kind == Kind::kOr ? terms_.Or(first, ValueOf(parts[1]))
                                   : terms_.And(first, ValueOf(parts[1]));
    }
    case Kind::kSelect: {
      const Term condition = ValueOf(parts[0]);
      if (condition->kind == Kind::kBoolean) return ValueOf(parts[condition->IsTrue() ? 1 : 2]);
      const Term yes = ValueOf(parts[1]);
      return terms_.Select(condition, yes, ValueOf(parts[2]));
    }
    case Kind::kSome:
      return terms_.Some(row.loop, ValueOf(parts[0]), row.depth);
    default:
      break;
  }
  std::vector<Term> operands;
  operands.reserve(parts.size());
  for (const uint32_t part : parts) operands.push_back(ValueOf(part));
  const flow::TermNode model{.kind = row.kind, .op = row.op, .text = std::string(text)};
  return Settle(terms_.With(&model, std::move(operands)));
}

// One with a few values becomes a choice among them, so that all tests of it are computed.
Term Evaluator::Unknown(uint32_t node) {
  const Table::Node& row = table_.nodes()[node];
  const std::string_view shown = table_.text(row.text);
  const flow::Domain domain{.type = row.type,
                            .nullable = (row.traits & Table::kNullable) != 0,
                            .filled = (row.traits & Table::kFilled) != 0};
  std::vector<Term> choices;
  for (const uint32_t choice : table_.operands(node)) choices.push_back(ValueOf(choice));
  if (choices.empty() && row.type == Type::kBoolean)
    choices = {terms_.Boolean(true), terms_.Boolean(false)};
  if (choices.empty() || choices.size() > kMostChoices)
    return terms_.Unknown(shown, row.depth, domain);
  Term value = domain.nullable ? terms_.Null() : nullptr;
  for (const Term choice : choices) {
    value = value == nullptr
                ? choice
                : terms_.Select(terms_.Unknown(shown, row.depth, {Type::kBoolean, false}), choice,
                                value);
  }
  return value;
}

Term Evaluator::Setting(uint32_t node) {
  const std::string_view name = table_.text(table_.nodes()[node].text);
  const uint32_t usual = table_.operands(node)[0];
  const auto given = given_.find(absl::string_view(name.data(), name.size()));
  if (given == given_.end()) return ValueOf(usual);
  const bool merges = table_.header().merges_maps != 0 && given->second->kind == Kind::kMap;
  return merges ? LaidOver(terms_, ValueOf(usual), given->second) : given->second;
}

Term Evaluator::Settle(Term term) {
  if (term->kind != Kind::kPure) return term;
  if (const auto found = settled_.find(term); found != settled_.end()) return found->second;
  if (settled_.size() > kMostSettled || depth_ > kDeepest) return term;
  ++depth_;
  const Term result = Decide(term);
  --depth_;
  return settled_[term] = result;
}

// An operator goes into the arms of a choice: `(unknown ? 'a' : 'b') == 'c'` is false.
Term Evaluator::Decide(Term pure) {
  const std::vector<Term>& operands = pure->operands;
  if (pure->Is(Operator::kPresumed)) return terms_.Boolean(judge_.CanHold(operands[0]));
  const bool has_body = pure->Is(Operator::kCollect) || pure->Is(Operator::kFilter);
  for (size_t i = 0; i < (has_body ? 1 : operands.size()); ++i) {
    const Term choice = operands[i];
    // A condition is a choice between true and false.
    const bool is_condition = choice->IsCondition() && !choice->constant;
    if (choice->kind != Kind::kSelect && !is_condition) continue;
    const auto arm = [&](size_t place) {
      std::vector<Term> others = operands;
      others[i] = is_condition ? terms_.Boolean(place == 1) : choice->operands[place];
      return Settle(terms_.With(pure, std::move(others)));
    };
    const Term yes = arm(1);
    return terms_.Select(is_condition ? choice : choice->operands[0], yes, arm(2));
  }
  if (pure->Is(Operator::kContains) && operands[0]->kind == Kind::kList &&
      operands[0]->operands.size() <= kMostChoices) {
    Term any = terms_.Boolean(false);
    for (const Term item : operands[0]->operands)
      any = terms_.Or(any, Settle(terms_.Equal(operands[1], item)));
    return any;
  }
  return IsTest(pure->op) && operands[0]->kind == Kind::kUnknown ? TestOfUnknown(pure) : pure;
}

// What its domain settles.
Term Evaluator::TestOfUnknown(Term test) const {
  const flow::Domain& domain = *test->operands[0]->domain;
  if (test->Is(Operator::kTruthy) || test->Is(Operator::kTruthyScalar))
    return domain.filled ? terms_.Boolean(true) : test;
  const Term other = test->operands.back();
  if (!test->Is(Operator::kEqual) || !other->constant) return test;
  const bool is_blank = other->kind != Kind::kList && other->kind != Kind::kMap &&
                        other->number == 0 && other->text.empty();
  const bool differs = other->kind == Kind::kAbsent || (domain.filled && is_blank) ||
                       (other->kind == Kind::kNull && !domain.nullable);
  return differs ? terms_.Boolean(false) : test;
}

}  // namespace wfsearch::steps
