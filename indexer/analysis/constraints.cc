#include "indexer/analysis/constraints.h"

#include <algorithm>
#include <map>
#include <set>

namespace wfsearch::analysis {
namespace {

using Id = Formulas::Id;
using Kind = flow::TermNode::Kind;

constexpr int64_t kWork = 300'000;  // For one variable or check.
constexpr int64_t kAllWork = 30'000'000;

// Fixes each variable that has a default and that `stays_open` does not pick.
Id WithDefaults(Id f, const Variables& variables, Formulas& formulas,
                const std::function<bool(uint32_t)>& stays_open) {
  for (const uint32_t number : formulas.VariablesOf(f)) {
    if (variables[number].usual != Variable::kNoDefault && !stays_open(number))
      f = formulas.Given(f, number, variables[number].usual);
  }
  return f;
}

bool IsUnset(const Variable& variable) {
  const flow::Term usual = variable.subject.default_value;
  return variable.usual != Variable::kNoDefault &&
         (usual->kind == Kind::kNull || usual->kind == Kind::kAbsent);
}

}  // namespace

void AddChecks(flow::Term failure, flow::Terms& terms, std::vector<flow::Term>& checks) {
  constexpr size_t kMostParts = 256;
  // Each is a condition, and a part that fails under it.
  std::vector<std::pair<flow::Term, flow::Term>> open = {{terms.Boolean(true), failure}};
  for (size_t parts = 1; !open.empty();) {
    const auto [guard, part] = open.back();
    open.pop_back();
    if (part->kind == Kind::kOr && ++parts < kMostParts) {
      open.emplace_back(guard, part->operands[1]);
      open.emplace_back(guard, part->operands[0]);
    } else if (part->kind == Kind::kAnd) {
      open.emplace_back(terms.And(guard, part->operands[0]), part->operands[1]);
    } else {
      checks.push_back(terms.Not(terms.And(guard, part)));
    }
  }
}

// Bucket elimination (Dechter, 1999), from the last variable to the first.
Checks Project(const Checks& checks, const std::function<bool(uint32_t)>& is_free,
               Formulas& formulas, bool& retreated) {
  std::set<Id> kept;
  std::map<uint32_t, Checks, std::greater<>> buckets;
  const auto place = [&](Id check) {
    const std::vector<uint32_t>& variables = formulas.VariablesOf(check);
    const auto last = std::find_if(variables.rbegin(), variables.rend(), is_free);
    if (last != variables.rend()) {
      buckets[*last].push_back(check);
    } else if (check != Formulas::kTrue) {
      kept.insert(check);
    }
  };
  std::ranges::for_each(checks, place);
  for (int64_t work = kAllWork; !buckets.empty();) {
    const auto bucket = buckets.extract(buckets.begin());
    formulas.Allow(std::min(work, kWork));
    Id all = Formulas::kTrue;
    for (const Id check : bucket.mapped()) all = formulas.And(all, check);
    all = formulas.Exists(all, [&](uint32_t variable) { return variable == bucket.key(); });
    work -= std::min(work, kWork) - formulas.left();
    retreated |= !formulas.ok();
    if (formulas.ok()) place(all);
  }
  return {kept.begin(), kept.end()};
}

Id AsShipped(Id f, const Variables& variables, Formulas& formulas) {
  return WithDefaults(f, variables, formulas, [](uint32_t) { return false; });
}

void FindRequiredInputs(const Checks& checks, Variables& variables, Formulas& formulas) {
  formulas.Allow(kAllWork);
  std::vector<uint32_t> required;
  for (const Id check : checks) {
    if (AsShipped(check, variables, formulas) != Formulas::kFalse) continue;
    const auto is_unset = [&](uint32_t number) { return IsUnset(variables[number]); };
    const Id rest = WithDefaults(check, variables, formulas, is_unset);
    std::vector<uint32_t> unset;
    std::vector<uint32_t> enough;  // Each of these would do by itself.
    std::ranges::copy_if(formulas.VariablesOf(rest), std::back_inserter(unset), is_unset);
    std::ranges::copy_if(unset, std::back_inserter(enough), [&](uint32_t number) {
      return WithDefaults(rest, variables, formulas,
                          [&](uint32_t other) { return other == number; }) != Formulas::kFalse;
    });
    if (!formulas.ok()) break;
    std::ranges::copy(enough.empty() ? unset : enough, std::back_inserter(required));
  }
  for (const uint32_t number : required) variables.DropDefault(number);
}

}  // namespace wfsearch::analysis
