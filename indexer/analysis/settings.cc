#include "indexer/analysis/settings.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <optional>

#include "common/steps/json.h"
#include "common/steps/show.h"
#include "indexer/analysis/wording.h"

namespace wfsearch::analysis {
namespace {

using flow::Dialect;
using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;
using steps::ValueOf;
using enum Setting::Kind;

bool IsRespelling(Term term) {
  return term->Is(Operator::kLower) || term->Is(Operator::kUpper) || term->Is(Operator::kTrim) ||
         term->Is(Operator::kText);
}

bool IsBlank(Term value) {
  return value->kind == Kind::kNull || (value->kind == Kind::kText && value->text.empty());
}

class Arm {
 public:
  Arm(const Variables& variables, uint32_t number, std::span<const uint32_t> cases, Dialect dialect)
      : variables_(variables),
        terms_(variables.terms()),
        number_(number),
        variable_(variables[number]),
        cases_(cases),
        dialect_(dialect) {}

  std::vector<Setting> OfSetting() const {
    const std::string& name = variable_.subject.setting;
    if (name.empty() || (variable_.subject.default_value != nullptr && cases_[0] == 0)) return {};
    // Cases come in the order of how well they serve: named values first.
    const Case* blank = nullptr;
    const bool is_open = std::ranges::any_of(cases_, [&](uint32_t index) {
      return variable_.cases[index].kind == Case::Kind::kOtherTruthy;
    });
    // A path that must not be null could be `false` too, but nobody means that.
    const Term usual = variable_.subject.default_value;
    const bool shuns_false = is_open && (usual == nullptr || !usual->IsTrue());
    for (const uint32_t index : cases_) {
      const Case& value = variable_.cases[index];
      if (value.value == nullptr || (shuns_false && value.value->IsFalse()) ||
          (value.kind != Case::Kind::kExact && !variable_.children.empty()))
        continue;
      if (IsBlank(value.value)) {
        if (blank == nullptr) blank = &value;
      } else if (const auto written = ValueOf(value.value)) {
        return {{kValue, name, written->Stored()}};
      }
    }
    if (blank != nullptr && !is_open) return {{kValue, name, ValueOf(blank->value)->Stored()}};
    if (!is_open) return {Change(variable_), {kCondition, name, Condition()}};
    std::vector<std::string> others;
    for (uint32_t index = 0; index < variable_.cases.size() && !IsList(variable_); ++index) {
      const Term value = variable_.cases[index].value;
      if (value != nullptr && value->kind >= Kind::kBoolean && !value->IsFalse() &&
          !IsBlank(value) && value != terms_.Number(0) &&
          !std::ranges::binary_search(cases_, index))
        others.push_back(flow::Show(value, dialect_));
    }
    if (others.empty()) return {Change(variable_)};
    // The arm's own condition has the bounds of a range, and is cut short if it is long.
    if (others.size() > 8 || std::ranges::count(variable_.cases, Case::Kind::kBetween, &Case::kind))
      return {Change(variable_), {kCondition, name, Condition()}};
    return {Change(variable_), {kCondition, name, "it is not " + absl::StrJoin(others, " or ")}};
  }

  std::vector<Setting> OfComputed() const {
    constexpr size_t kMostParents = 4;
    std::vector<Setting> settings;
    for (const uint32_t index : variable_.parents) {
      const Variable& parent = variables_[index];
      const std::string& name = parent.subject.setting;
      if (name.empty() || settings.size() >= 2 * kMostParents) continue;
      const bool is_required = parent.usual == Variable::kNoDefault;
      const bool is_so = variable_.parents.size() == 1 && HoldsAt(StartOf(parent));
      if (const std::optional<SettingItem> item = ItemOf(variable_)) {
        const Setting edit{variable_.cases[cases_[0]].value->IsTrue() ? kAdd : kRemove, name,
                           item->Stored()};
        if (!is_so) return {Change(parent), edit};
        return is_required ? std::vector{edit, Change(parent)} : std::vector{edit};
      }
      if (is_so && IsList(parent)) return {};
      if (is_required) settings.push_back(Change(parent));
      const std::optional<SettingValue> value = Witness();
      settings.push_back(value ? Setting{kValue, name, value->Stored()}
                               : Setting{kCondition, name, Condition()});
    }
    return settings;
  }

  bool IsUnedited() const {
    if (!ItemOf(variable_)) return false;
    const Variable& parent = variables_[variable_.parents[0]];
    return !parent.subject.setting.empty() && HoldsAt(StartOf(parent));
  }

 private:
  std::string Condition() const { return ConditionOf(variables_, number_, cases_, dialect_); }

  bool HoldsAt(Term value) const {
    const Term result = variables_.Given(variable_, value);
    const auto is_it = [&](uint32_t index) { return variable_.cases[index].value == result; };
    return std::ranges::any_of(cases_, is_it);
  }

  // For `x.toLowerCase() == 'a'`, that is 'a'.
  std::optional<SettingValue> Witness() const {
    Term inner = variable_.term;
    while (IsRespelling(inner)) inner = inner->operands[0];
    const Term value = variable_.cases[cases_[0]].value;
    if (inner->kind != Kind::kUnknown || value == nullptr || IsBlank(value) || !HoldsAt(value))
      return std::nullopt;
    return ValueOf(value);
  }

  // The separator that a test of an item splits at, if it does.
  static std::optional<std::string> SeparatorOf(Term test) {
    for (Term whole = test; whole->kind == Kind::kPure && !whole->operands.empty();) {
      if (IsSplit(whole->op) && !whole->operands[1]->text.empty()) {
        const std::string& text = whole->operands[1]->text;
        if (!whole->Is(Operator::kTokenize)) return text;
        return text.find(',') != std::string::npos || !absl::ascii_isascii(text[0])
                   ? ","
                   : text.substr(0, 1);
      }
      whole = whole->operands[0];
    }
    return std::nullopt;
  }

  // What the test looks for, if putting that in its parent is known to pass it.
  std::optional<SettingItem> ItemOf(const Variable& test) const {
    if (test.parents.size() != 1 || !test.term->Is(Operator::kContains)) return std::nullopt;
    const Term item = test.term->operands[1];
    const std::optional<SettingValue> value = item->constant ? ValueOf(item) : std::nullopt;
    if (!value || IsBlank(item) || !item->operands.empty()) return std::nullopt;
    const Subject& parent = variables_[test.parents[0]].subject;
    std::optional<std::string> separator = SeparatorOf(test.term);
    const Kind usual = parent.default_value != nullptr ? parent.default_value->kind : Kind::kNull;
    if (usual == Kind::kMap) return std::nullopt;
    // A setting of the whole run comes from a command line, where all is text.
    const bool is_text = usual != Kind::kList && (usual == Kind::kText || !parent.may_stream ||
                                                  parent.domain.type == flow::Domain::Type::kText ||
                                                  IsRespelling(test.term->operands[0]));
    if (!separator && is_text) {
      // A part of a text is an item only if it is a word: not so 's3://' or '.gz'.
      const auto in_word = [](char c) { return absl::ascii_isalnum(c) || c == '_' || c == '-'; };
      if (!std::ranges::all_of(item->text, in_word)) return std::nullopt;
      separator = ",";
    }
    if (!variables_.Given(test, separator ? item : terms_.List({item}))->IsTrue())
      return std::nullopt;
    return SettingItem{*value, separator};
  }

  bool IsList(const Variable& setting) const {
    return std::ranges::any_of(FirstChildren(setting),
                               [&](uint32_t child) { return !!ItemOf(variables_[child]); });
  }

  // A few tell what kind of value it is, and each arm asks.
  static std::span<const uint32_t> FirstChildren(const Variable& setting) {
    return std::span(setting.children).first(std::min<size_t>(setting.children.size(), 16));
  }

  // What a new value is made from: the default if that is a list, and otherwise nothing.
  Term StartOf(const Variable& setting) const {
    const Term usual = setting.subject.default_value;
    if (usual == nullptr || !ValueOf(usual)) return terms_.Text("");
    const auto splits = [&](uint32_t child) { return !!SeparatorOf(variables_[child].term); };
    const bool has_items =
        usual->kind == Kind::kList ||
        (usual->kind == Kind::kText && (usual->text.find(',') != std::string::npos ||
                                        std::ranges::any_of(FirstChildren(setting), splits)));
    return has_items ? usual : terms_.Text("");
  }

  Setting Change(const Variable& setting) const {
    return {kChange, setting.subject.setting, ValueOf(StartOf(setting))->Stored()};
  }

  const Variables& variables_;
  flow::Terms& terms_;
  uint32_t number_;
  const Variable& variable_;
  std::span<const uint32_t> cases_;
  Dialect dialect_;
};

}  // namespace

std::vector<Setting> SettingsOf(const Variables& variables, uint32_t number,
                                std::span<const uint32_t> arm, Dialect dialect) {
  const Arm settings(variables, number, arm, dialect);
  return variables[number].parents.empty() ? settings.OfSetting() : settings.OfComputed();
}

std::optional<uint32_t> UneditedCase(const Variables& variables, uint32_t number) {
  if (!variables[number].term->Is(Operator::kContains)) return std::nullopt;
  for (uint32_t which = 0; which < variables[number].cases.size(); ++which) {
    if (Arm(variables, number, {&which, 1}, Dialect::kMethods).IsUnedited()) return which;
  }
  return std::nullopt;
}

}  // namespace wfsearch::analysis
