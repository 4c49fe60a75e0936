#include "indexer/analysis/wording.h"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <optional>

#include "common/steps/show.h"
#include "common/text/unicode.h"

namespace wfsearch::analysis {
namespace {

using flow::Dialect;
using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr size_t kLongestCondition = 1000;

bool IsExactly(const Case& value, Kind kind) {
  return value.kind == Case::Kind::kExact && value.value->kind == kind;
}

class Describer {
 public:
  Describer(const Variables& variables, uint32_t number, std::span<const uint32_t> arm,
            Dialect dialect)
      : variables_(variables),
        variable_(variables[number]),
        dialect_(dialect),
        name_(flow::ShowOperand(variable_.term, dialect)) {
    for (uint32_t i = 0; i < variable_.cases.size(); ++i) {
      const Case& value = variable_.cases[i];
      // "Not set" acts as some other value does, so it need not be named.
      if (!IsExactly(value, Kind::kAbsent))
        (std::ranges::binary_search(arm, i) ? in_ : out_).push_back(&value);
    }
  }

  std::string Run() {
    if (in_.empty()) return name_ + " is not set";
    if (out_.empty()) return name_ + " is set";
    if (variable_.term->IsCondition()) return Truth(in_[0]->value->IsTrue());
    const bool is_one = in_.size() == 1 && in_[0]->kind == Case::Kind::kExact;
    if (is_one && !IsExactly(*in_[0], Kind::kBoolean)) return Comparison(*in_[0], true);
    if (const std::string range = Range(); !range.empty()) return range;

    // Start from truth if the arm agrees on it, and then rule out the values that are left.
    std::vector<std::string> parts;
    const bool truthy = IsTruthy(*in_[0]);
    const bool tests_truth = variable_.truth_test != nullptr ||
                             variable_.subject.domain.type == flow::Domain::Type::kBoolean;
    if (tests_truth && std::ranges::all_of(in_, [&](auto* c) { return IsTruthy(*c) == truthy; })) {
      parts.push_back(Truth(truthy));
      std::erase_if(out_, [&](const Case* value) { return IsTruthy(*value) != truthy; });
    }
    const auto is_exact = [](const Case* value) { return value->kind == Case::Kind::kExact; };
    if (out_.empty() || (std::ranges::all_of(out_, is_exact) &&
                         (!std::ranges::all_of(in_, is_exact) || out_.size() < in_.size()))) {
      for (const Case* value : out_) parts.push_back(Comparison(*value, false));
      return absl::StrJoin(parts, " && ");
    }
    // One test stands for all that is false.
    const bool has_all_false = variable_.truth_test != nullptr && parts.empty() &&
                               std::ranges::all_of(out_, [&](auto* c) { return IsTruthy(*c); });
    parts.clear();
    const bool folds =
        has_all_false && std::erase_if(in_, [&](auto* c) { return !IsTruthy(*c); }) > 0;
    for (const Case* value : in_) parts.push_back(Comparison(*value, true));
    if (folds) parts.push_back(Truth(false));
    return absl::StrJoin(parts, " || ");
  }

 private:
  bool IsTruthy(const Case& value) const {
    if (variable_.truth_test != nullptr)
      return variables_.Holds(variable_.truth_test, value).value_or(true);
    return value.value != nullptr && value.value->IsTrue();
  }

  std::string Truth(bool holds) const {
    if (dialect_ == Dialect::kForm && !variable_.term->IsCondition())
      return name_ + (holds ? " == true" : " == false");
    if (const Term test = variable_.term; !holds && test->Is(Operator::kEqual)) {
      return fmt::format("{} != {}", flow::ShowOperand(test->operands[0], dialect_),
                         flow::ShowOperand(test->operands[1], dialect_));
    }
    return holds ? flow::Show(variable_.term, dialect_) : "!" + name_;
  }

  std::string Comparison(const Case& value, bool holds) const {
    if (value.kind == Case::Kind::kBetween) return Bounds(value.low, false, value.high, false);
    if (value.kind == Case::Kind::kOtherFalsy) return Truth(false);
    if (value.kind == Case::Kind::kOtherTruthy) return "another value of " + name_;
    if (value.value->kind == Kind::kNull && dialect_ == Dialect::kFunctions)
      return fmt::format("{}defined({})", holds ? "!" : "", flow::Show(variable_.term, dialect_));
    return fmt::format("{} {} {}", name_, holds ? "==" : "!=", flow::Show(value.value, dialect_));
  }

  std::string Bounds(Term low, bool has_low, Term high, bool has_high) const {
    std::vector<std::string> parts;
    if (low != nullptr)
      parts.push_back(fmt::format("{} {} {}", name_, has_low ? ">=" : ">", low->number));
    if (high != nullptr)
      parts.push_back(fmt::format("{} {} {}", name_, has_high ? "<=" : "<", high->number));
    return parts.empty() ? "another value of " + name_ : absl::StrJoin(parts, " && ");
  }

  // Empty unless the arm's numbers are one range, with at least one bound.
  std::string Range() const {
    const auto number = [](const Case* value) {
      const bool is_number = value->value != nullptr && value->value->kind == Kind::kNumber;
      return is_number ? std::optional(value->value->number) : std::nullopt;
    };
    std::vector<const Case*> numbers;
    std::ranges::copy_if(in_, std::back_inserter(numbers), [&](auto* c) { return !!number(c); });
    if (std::ranges::count(numbers, Case::Kind::kBetween, &Case::kind) == 0) return "";
    std::ranges::sort(numbers, {}, number);
    Term low = numbers.front()->value;
    Term high = numbers.back()->value;
    bool has_low = true;
    bool has_high = true;
    for (const Case* value : numbers) {
      if (value->kind != Case::Kind::kBetween) continue;
      if (low != nullptr && (value->low == nullptr || value->low->number < low->number))
        std::tie(low, has_low) = std::pair(value->low, false);
      if (high != nullptr && (value->high == nullptr || value->high->number > high->number))
        std::tie(high, has_high) = std::pair(value->high, false);
    }
    const bool has_gap = std::ranges::any_of(out_, [&](const Case* value) {
      return number(value) && (low == nullptr || number(value) > low->number) &&
             (high == nullptr || number(value) < high->number);
    });
    return has_gap || (low == nullptr && high == nullptr) ? ""
                                                          : Bounds(low, has_low, high, has_high);
  }

  const Variables& variables_;
  const Variable& variable_;
  Dialect dialect_;
  std::string name_;
  std::vector<const Case*> in_;
  std::vector<const Case*> out_;
};

}  // namespace

std::string ConditionOf(const Variables& variables, uint32_t number, std::span<const uint32_t> arm,
                        Dialect dialect) {
  return Shorten(Describer(variables, number, arm, dialect).Run(), kLongestCondition);
}

}  // namespace wfsearch::analysis
