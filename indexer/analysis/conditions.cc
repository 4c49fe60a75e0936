#include "indexer/analysis/conditions.h"

#include <algorithm>
#include <array>
#include <optional>

#include "common/steps/substitute.h"

namespace wfsearch::analysis {
namespace {

using flow::Term;
using Id = Formulas::Id;
using Kind = flow::TermNode::Kind;

constexpr int64_t kMostWork = 1'000'000;  // For one operator.
constexpr int64_t kLeastWork = 2'000;
constexpr size_t kMostCombinations = 256;

// Whether `whole` is that value, or the parts that it is split into.
bool IsItemsOf(Term whole, Term value) {
  using enum flow::Operator;
  while (IsSplit(whole->op) || whole->Is(kLower) || whole->Is(kTrim)) whole = whole->operands[0];
  return whole == value;
}

}  // namespace

Id Conditions::FormulaOf(Term condition) {
  if (condition->constant) return condition->IsTrue() ? Formulas::kTrue : Formulas::kFalse;
  if (const auto found = known_.find(condition); found != known_.end()) return found->second;
  const bool is_test = condition->kind == Kind::kPure || condition->kind == Kind::kUnknown;
  std::vector<Id> parts;
  for (size_t i = 0; !is_test && i < condition->operands.size(); ++i)
    parts.push_back(FormulaOf(condition->operands[i]));

  const int64_t allowed = std::clamp(work_, kLeastWork, kMostWork);
  formulas_.Allow(allowed);
  Id result = is_test ? Test(condition) : Combine(condition, parts);
  work_ -= allowed - formulas_.left();
  // A condition that is an unknown itself was too tall for a term.
  retreated_ |= !formulas_.ok() || condition->kind == Kind::kUnknown;
  if (!formulas_.ok()) {
    formulas_.Allow(kLeastWork);
    result = Flag(terms_.Unknown("a long condition", condition->depth), {});
  }
  return known_[condition] = result;
}

Id Conditions::Combine(Term condition, std::span<const Id> parts) {
  switch (condition->kind) {
    case Kind::kNot:
      return formulas_.Not(parts[0]);
    case Kind::kAnd:
      return formulas_.And(parts[0], parts[1]);
    case Kind::kOr:
      return formulas_.Or(parts[0], parts[1]);
    case Kind::kSelect:
      return formulas_.Select(parts[0], parts[1], parts[2]);
    default:
      return formulas_.Exists(parts[0], [&](uint32_t variable) {
        return variables_[variable].loop() >= condition->index;
      });
  }
}

Id Conditions::Test(Term test) {
  if (test->kind == Kind::kUnknown) return Flag(test, {});
  const uint32_t number = variables_.Of(test);
  std::vector<Id> by_case;
  std::optional<Id> unknown;
  // By index, since adding a flag moves the variables.
  for (size_t i = 0; i < variables_[number].cases.size(); ++i) {
    const std::optional<bool> holds = variables_.Holds(test, variables_[number].cases[i]);
    if (!holds && !unknown) unknown = Flag(test, Place(variables_[number].subject.place));
    by_case.push_back(!holds ? *unknown : *holds ? Formulas::kTrue : Formulas::kFalse);
  }
  const Id open = formulas_.Switch(number, by_case);
  const std::vector<uint32_t>& parents = variables_[number].parents;
  if (parents.size() > flow::Terms::kTallest / 10) return open;
  size_t combinations = 1;
  for (const uint32_t parent : parents)
    combinations = std::min(combinations * variables_[parent].cases.size(), kMostCombinations + 1);
  return WhereKnown(test, parents, parents.size() == 1 || combinations <= kMostCombinations, open);
}

// The test as computed from its parents' values, and `open` where those do not settle it. If they
// have too many cases between them, it is computed only for their defaults.
Id Conditions::WhereKnown(Term test, std::span<const uint32_t> parents, bool all_cases, Id open) {
  if (test->constant) return test->IsTrue() ? Formulas::kTrue : Formulas::kFalse;
  if (parents.empty() || !formulas_.ok()) return open;
  const Variable& parent = variables_[parents[0]];
  std::vector<Id> by_case;
  for (uint32_t i = 0; i < parent.cases.size(); ++i) {
    const Case& value = parent.cases[i];
    if (!all_cases && i != parent.usual && parent.cases.size() > 1) {
      by_case.push_back(open);
      continue;
    }
    Term rest = test;
    // Whatever is false is empty too, and holds no item.
    const bool is_empty = value.kind == Case::Kind::kOtherFalsy &&
                          test->Is(flow::Operator::kContains) &&
                          IsItemsOf(test->operands[0], parent.term) &&
                          test->operands[1]->constant && !test->operands[1]->text.empty();
    if (is_empty) rest = terms_.Boolean(false);
    if (value.kind == Case::Kind::kExact) {
      rest = flow::Substitution(terms_, [&](Term part) {
        formulas_.Spend(20);
        return part == parent.term ? value.value : nullptr;
      })(test);
    }
    by_case.push_back(WhereKnown(rest, parents.subspan(1), all_cases, open));
  }
  return formulas_.Switch(parents[0], by_case);
}

Id Conditions::Flag(Term condition, const Place& place) {
  return formulas_.Switch(variables_.AddFlag(condition, place),
                          std::array{Formulas::kTrue, Formulas::kFalse});
}

}  // namespace wfsearch::analysis
