#include "indexer/analysis/cases.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <cmath>

#include "common/steps/substitute.h"

namespace wfsearch::analysis {
namespace {

using flow::Domain;
using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;
using Type = Domain::Type;

bool IsTruth(Term test) { return test->Is(Operator::kTruthy) || test->Is(Operator::kTruthyScalar); }
bool IsOrder(Term test) { return test->Is(Operator::kLess) || test->Is(Operator::kLessOrEqual); }
bool IsWhole(Type type) { return type == Type::kInteger || type == Type::kCount; }

bool Allows(const Domain& domain, Term value) {
  if (value->kind == Kind::kAbsent) return false;
  if (value->kind == Kind::kNull) return domain.nullable;
  if (!domain.choices.empty()) return std::ranges::count(domain.choices, value) > 0;
  if (domain.type == Type::kAny) return true;
  if (domain.type == Type::kBoolean) return value->kind == Kind::kBoolean;
  if (domain.type == Type::kText) return value->kind == Kind::kText;
  return value->kind == Kind::kNumber &&
         (!IsWhole(domain.type) || value->number == std::trunc(value->number)) &&
         (domain.type != Type::kCount || value->number >= 0);
}

// A number strictly between the bounds that is not `taken`, or null if the type has none.
Term Witness(flow::Terms& terms, Type type, Term low, Term high,
             const absl::flat_hash_set<Term>& taken) {
  const double above =
      std::max(low != nullptr ? low->number : -HUGE_VAL, type == Type::kCount ? -1 : -HUGE_VAL);
  const double below = high != nullptr ? high->number : HUGE_VAL;
  // Whole numbers read best, and the one nearest to a bound is the least change.
  const bool rises = low != nullptr || high == nullptr;
  const double first = !rises ? std::ceil(below) - 1 : low != nullptr ? std::floor(above) + 1 : 0;
  for (size_t i = 0; i <= taken.size() + 1; ++i) {
    const double number = std::max(first, rises ? std::floor(above) + 1 : first) +
                          static_cast<double>(i) * (rises ? 1 : -1);
    if (number > above && number < below && !taken.contains(terms.Number(number)))
      return terms.Number(number);
  }
  // Far from zero, a step of one is lost in rounding.
  if (low == nullptr || high == nullptr) {
    const double far =
        low != nullptr ? std::nextafter(above, HUGE_VAL) : std::nextafter(below, -HUGE_VAL);
    return std::abs(far) > 1e15 && std::isfinite(far) && far > above ? terms.Number(far) : nullptr;
  }
  double number = above / 2 + below / 2;
  while (number > above && taken.contains(terms.Number(number)) && above / 2 + number / 2 < number)
    number = above / 2 + number / 2;
  const bool fits = number > above && number < below && (!IsWhole(type) || std::abs(number) > 1e15);
  return fits ? terms.Number(number) : nullptr;
}

}  // namespace

Variables::Variables(std::span<const Term> conditions, const Subjects& subjects, flow::Terms& terms)
    : subjects_(subjects), terms_(terms) {
  std::vector<std::vector<Term>> tests;
  flow::TermWalk walk;
  for (const Term condition : conditions) {
    walk(condition, [&](Term part) {
      if (part->kind != Kind::kPure && part->kind != Kind::kUnknown) return true;
      const uint32_t number = Enter(TestedBy(part));
      tests.resize(size());
      tests[number].push_back(part);
      return false;
    });
  }
  for (uint32_t number = 0; number < size(); ++number) AddCases(variables_[number], tests[number]);
}

Term Variables::TestedBy(Term test) {
  if (IsTruth(test)) return test->operands[0];
  const bool is_equality = test->Is(Operator::kEqual);
  for (size_t side = 0; (is_equality || IsOrder(test)) && side < 2; ++side) {
    const Term other = test->operands[1 - side];
    if (!test->operands[side]->constant && other->constant &&
        (is_equality || other->kind == Kind::kNumber))
      return test->operands[side];
  }
  return test;
}

uint32_t Variables::Enter(Term term) {
  if (const auto found = numbers_.find(term); found != numbers_.end()) return found->second;
  Variable variable{.term = term};
  if (const auto subject = subjects_.find(term); subject != subjects_.end()) {
    variable.subject = subject->second;
  } else if (term->kind != Kind::kUnknown) {
    flow::TermWalk()(term, [&](Term part) {
      if (part->kind == Kind::kUnknown) variable.parents.push_back(Enter(part));
      return true;
    });
    for (const uint32_t parent : variable.parents) variables_[parent].children.push_back(size());
    if (!variable.parents.empty())
      variable.subject.place = variables_[variable.parents[0]].subject.place;
    if (term->IsCondition()) variable.subject.domain = {Type::kBoolean, false};
    if (term->Is(Operator::kLength)) variable.subject.domain = {Type::kCount, false};
  }
  variables_.push_back(std::move(variable));
  return numbers_[term] = size() - 1;
}

void Variables::AddCases(Variable& variable, std::span<const Term> tests) {
  const Domain& domain = variable.subject.domain;
  const Term usual = variable.subject.default_value;
  absl::flat_hash_set<Term> taken;
  const auto add = [&](Term value) {
    if ((value == usual || Allows(domain, value)) && taken.insert(value).second)
      variable.cases.push_back({.value = value});
  };
  if (usual != nullptr) {
    variable.usual = 0;
    add(usual);
  }
  if (domain.type == Type::kBoolean || variable.subject.is_switch ||
      (usual != nullptr && usual->kind == Kind::kBoolean)) {
    add(terms_.Boolean(true));
    add(terms_.Boolean(false));
  }
  std::vector<Term> bounds;
  for (const Term test : tests) {
    if (test == variable.term) continue;
    if (IsTruth(test)) {
      variable.truth_test = test;
      continue;
    }
    const Term constant = test->operands[test->operands[0] == variable.term ? 1 : 0];
    add(constant);
    if (IsOrder(test)) bounds.push_back(constant);
  }
  for (const Term choice : domain.choices) add(choice);
  const bool is_closed = domain.type == Type::kBoolean || !domain.choices.empty();
  const bool has_numbers =
      domain.type >= Type::kNumber || (domain.type == Type::kAny && !bounds.empty());
  if (variable.truth_test != nullptr && (has_numbers || domain.type == Type::kText))
    add(has_numbers ? terms_.Number(0) : terms_.Text(""));
  if (variable.truth_test != nullptr && domain.type == Type::kAny) add(terms_.Boolean(false));
  if (variable.truth_test != nullptr || domain.type != Type::kAny || is_closed) add(terms_.Null());
  if (is_closed) return;

  if (has_numbers) {
    std::ranges::sort(bounds, {}, &flow::TermNode::number);
    bounds.erase(std::ranges::unique(bounds).begin(), bounds.end());
    for (size_t i = 0; i <= bounds.size(); ++i) {
      const Term low = i > 0 ? bounds[i - 1] : nullptr;
      const Term high = i < bounds.size() ? bounds[i] : nullptr;
      if (const Term value = Witness(terms_, domain.type, low, high, taken))
        variable.cases.push_back({Case::Kind::kBetween, value, low, high});
    }
  }
  if (domain.type <= Type::kText) variable.cases.push_back({Case::Kind::kOtherTruthy});
  if (domain.type == Type::kAny && variable.truth_test != nullptr)
    variable.cases.push_back({Case::Kind::kOtherFalsy});
}

std::optional<bool> Variables::Holds(Term test, const Case& value) const {
  if (value.value == nullptr) {
    // Text that is compared with a number may be converted.
    if (IsOrder(test) && variables_[Of(test)].subject.domain.type == Type::kText)
      return std::nullopt;
    return IsTruth(test) && value.kind == Case::Kind::kOtherTruthy;
  }
  const Term tested = TestedBy(test);
  if (tested == test) return value.value->IsTrue();
  std::vector<Term> operands = test->operands;
  std::ranges::replace(operands, tested, value.value);
  const Term result = flow::Compute(terms_, test->op, operands);
  return result != nullptr ? std::optional(result->IsTrue()) : std::nullopt;
}

Term Variables::Given(const Variable& variable, Term value) const {
  const Term parent = variables_[variable.parents[0]].term;
  return flow::Substitution(
      terms_, [&](Term part) { return part == parent ? value : nullptr; })(variable.term);
}

void Variables::Locate(std::span<const std::pair<Term, Place>> conditions) {
  std::vector<bool> is_placed(size());
  flow::TermWalk walk;
  for (const auto& [condition, place] : conditions) {
    walk(condition, [&, &place = place](Term part) {
      const auto found = numbers_.find(part);
      if (found != numbers_.end() && !is_placed[found->second]) {
        is_placed[found->second] = true;
        variables_[found->second].subject.place = place;
      }
      return true;
    });
  }
}

uint32_t Variables::AddFlag(Term condition, const Place& place) {
  variables_.push_back(
      {.term = condition,
       .subject = {.domain = {Type::kBoolean, false}, .place = place},
       .cases = {{.value = terms_.Boolean(true)}, {.value = terms_.Boolean(false)}}});
  return size() - 1;
}

}  // namespace wfsearch::analysis
