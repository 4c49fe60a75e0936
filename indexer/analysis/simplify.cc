#include "indexer/analysis/simplify.h"

#include <algorithm>
#include <span>

namespace wfsearch::analysis {
namespace {

using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr uint32_t kMostArms = 64;

// Balanced, so that a long list does not make a tall term.
Term AnyOf(flow::Terms& terms, std::span<const Term> conditions) {
  if (conditions.size() < 2) return conditions.empty() ? terms.Boolean(false) : conditions[0];
  const size_t half = conditions.size() / 2;
  const Term left = AnyOf(terms, conditions.first(half));
  return terms.Or(left, AnyOf(terms, conditions.subspan(half)));
}

}  // namespace

Term Simplifier::Condition(Term term) {
  const Term value = Value(term);
  return value->IsCondition() ? value : Apply(Operator::kTruthy, {value});
}

Term Simplifier::Value(Term term) {
  if (term->constant || term->operands.empty()) return term;
  if (const auto found = values_.find(term); found != values_.end()) return found->second;
  const bool is_logic = term->kind != Kind::kPure && term->IsCondition();
  std::vector<Term> operands;
  operands.reserve(term->operands.size());
  for (const Term operand : term->operands) {
    const bool is_condition = is_logic || (term->kind == Kind::kSelect && operands.empty());
    operands.push_back(is_condition ? Condition(operand) : Value(operand));
  }
  if (term->kind == Kind::kSelect && operands[1]->Is(Operator::kIndex) &&
      operands[1]->operands[1]->kind == Kind::kText && operands[2]->kind == Kind::kNull) {
    // Looking for a key before looking it up changes nothing.
    const Term has_key = terms_.Pure(Operator::kContains, operands[1]->operands);
    if (operands[0]->kind == Kind::kAnd && operands[0]->operands[1] == has_key) {
      operands[0] = operands[0]->operands[0];
    } else if (operands[0] == has_key) {
      operands[0] = terms_.Boolean(true);
    }
  }
  const Term value = Settle(terms_.With(term, std::move(operands)));
  return values_[term] = value;
}

Term Simplifier::Apply(Operator op, std::vector<Term> operands) {
  return Settle(terms_.Pure(op, std::move(operands)));
}

// The operands are simple already.
Term Simplifier::Settle(Term term) {
  if (term->kind != Kind::kPure) return term;
  if (const auto found = settled_.find(term); found != settled_.end()) return found->second;
  if (--budget_ < 0 || depth_ > flow::Terms::kTallest) return term;
  ++depth_;
  Term result = Rewrite(term);
  if (result == nullptr) result = Lift(term);
  if (result == term) result = Relate(term);
  --depth_;
  settled_.try_emplace(result, result);
  return settled_[term] = result;
}

// Null if no rule applies.
Term Simplifier::Rewrite(Term term) {
  const Term first = term->operands.empty() ? term : term->operands[0];
  if (term->Is(Operator::kContains)) return Membership(first, term->operands[1]);
  if (term->Is(Operator::kEqual) && first->Is(Operator::kText) &&
      term->operands[1]->kind == Kind::kText)
    return EqualAsText(first->operands[0], term->operands[1]);
  if (const Term emptiness = Emptiness(term)) return emptiness;
  if (!term->Is(Operator::kTruthy)) return nullptr;
  if (first->Is(Operator::kAdd) && std::ranges::any_of(first->operands, [](Term part) {
        return part->kind == Kind::kText && !part->text.empty();
      }))
    return terms_.Boolean(true);
  if (first->Is(Operator::kAdd) && IsList(first)) {
    const Term left = Apply(Operator::kTruthy, {first->operands[0]});
    return terms_.Or(left, Apply(Operator::kTruthy, {first->operands[1]}));
  }
  for (size_t side = 0; first->Is(Operator::kIntersect) && side < 2; ++side) {
    if (first->operands[side]->kind != Kind::kList) continue;
    std::vector<Term> tests;
    for (const Term item : first->operands[side]->operands)
      tests.push_back(Apply(Operator::kContains, {first->operands[1 - side], item}));
    return AnyOf(terms_, tests);
  }
  return nullptr;
}

// A test of a list's length that asks only whether it has items, as a test of its truth.
Term Simplifier::Emptiness(Term test) {
  if (!test->Is(Operator::kEqual) && !test->Is(Operator::kLess) &&
      !test->Is(Operator::kLessOrEqual))
    return nullptr;
  const size_t side = test->operands[0]->Is(Operator::kLength) ? 0 : 1;
  const Term length = test->operands[side];
  const Term bound = test->operands[1 - side];
  if (!length->Is(Operator::kLength) || !IsList(length->operands[0]) ||
      (bound != terms_.Number(0) && bound != terms_.Number(1)))
    return nullptr;
  const auto holds_at = [&](double count) {
    std::vector<Term> operands = test->operands;
    operands[side] = terms_.Number(count);
    return terms_.Pure(test->op, std::move(operands));
  };
  if (holds_at(1) != holds_at(2)) return nullptr;
  return terms_.Select(Apply(Operator::kTruthy, {length->operands[0]}), holds_at(1), holds_at(0));
}

Term Simplifier::Membership(Term whole, Term item) {
  if (whole->kind == Kind::kList) {
    std::vector<Term> tests;
    for (const Term member : whole->operands)
      tests.push_back(Apply(Operator::kEqual, {item, member}));
    return AnyOf(terms_, tests);
  }
  const bool is_combined = whole->Is(Operator::kAdd) || whole->Is(Operator::kSubtract) ||
                           whole->Is(Operator::kIntersect);
  if (!is_combined || !IsList(whole->operands[0]) || !IsList(whole->operands[1])) return nullptr;
  const Term left = Apply(Operator::kContains, {whole->operands[0], item});
  const Term right = Apply(Operator::kContains, {whole->operands[1], item});
  if (whole->Is(Operator::kAdd)) return terms_.Or(left, right);
  return terms_.And(left, whole->Is(Operator::kSubtract) ? terms_.Not(right) : right);
}

// A value has the text '31' if it is '31' or 31.
Term Simplifier::EqualAsText(Term value, Term text) {
  // Lists, maps and fractions are written differently in each language.
  const Term number = terms_.Pure(Operator::kNumber, {text});
  if (text->text.starts_with('[') || text->text.starts_with('{') ||
      (number->constant && terms_.Pure(Operator::kText, {number}) != text))
    return nullptr;
  std::vector<Term> tests;
  for (const Term other :
       {text, number, terms_.Boolean(true), terms_.Boolean(false), terms_.Null()}) {
    if (other->constant && terms_.Pure(Operator::kText, {other}) == text)
      tests.push_back(Apply(Operator::kEqual, {value, other}));
  }
  return AnyOf(terms_, tests);
}

Term Simplifier::Lift(Term term) {
  // The body of a kCollect or kFilter chooses for each element.
  const size_t count =
      term->Is(Operator::kCollect) || term->Is(Operator::kFilter) ? 1 : term->operands.size();
  size_t first = count;
  uint32_t arms = 1;
  size_t selects = 0;
  for (size_t i = 0; i < count; ++i) {
    if (term->operands[i]->kind != Kind::kSelect) continue;
    first = std::min(first, i);
    arms = std::min(arms * CountArms(term->operands[i]), kMostArms + 1);
    ++selects;
  }
  // A test of one Select grows no faster than that does, since its arms collapse into logic.
  if (selects == 0 || (arms > kMostArms && (selects > 1 || !flow::IsTest(term->op)))) return term;
  const Term select = term->operands[first];
  const auto arm = [&](size_t side) {
    std::vector<Term> operands = term->operands;
    operands[first] = select->operands[side];
    return Settle(terms_.With(term, std::move(operands)));
  };
  const Term yes = arm(1);
  return terms_.Select(select->operands[0], yes, arm(2));
}

// A comparison of two open values is a test of its own, so it must deny those met before it that
// cannot hold with it. Not that one of them holds: in some languages, none may.
Term Simplifier::Relate(Term term) {
  using enum Operator;
  if (!term->Is(kEqual) && !term->Is(kLess) && !term->Is(kLessOrEqual)) return term;
  const Term x = term->operands[0];
  const Term y = term->operands[1];
  if (x->constant || y->constant) return term;
  if (term->Is(kEqual) && compared_.contains({kEqual, y, x})) return Apply(kEqual, {y, x});
  Term result = term;
  const auto deny = [&](Operator op, Term left, Term right) {
    if (compared_.contains({op, left, right}))
      result = terms_.And(terms_.Not(terms_.Pure(op, {left, right})), result);
  };
  deny(kLess, y, x);
  if (term->Is(kEqual)) deny(kLess, x, y);
  if (term->Is(kLess)) {
    deny(kLessOrEqual, y, x);
    deny(kEqual, x, y);
    deny(kEqual, y, x);
  }
  compared_.insert({term->op, x, y});
  return result;
}

uint32_t Simplifier::CountArms(Term term) {
  if (term->kind != Kind::kSelect) return 1;
  if (const auto found = arms_.find(term); found != arms_.end()) return found->second;
  const uint32_t count =
      std::min(CountArms(term->operands[1]) + CountArms(term->operands[2]), kMostArms + 1);
  return arms_[term] = count;
}

bool Simplifier::IsList(Term term) {
  if (term->kind == Kind::kList || IsSplit(term->op) || term->Is(Operator::kCollect)) return true;
  const bool is_combined = term->Is(Operator::kAdd) || term->Is(Operator::kSubtract) ||
                           term->Is(Operator::kIntersect) || term->kind == Kind::kSelect;
  if (!is_combined) return false;
  if (const auto found = is_list_.find(term); found != is_list_.end()) return found->second;
  const bool is_list = IsList(term->operands.back()) && IsList(term->operands.rbegin()[1]);
  return is_list_[term] = is_list;
}

}  // namespace wfsearch::analysis
