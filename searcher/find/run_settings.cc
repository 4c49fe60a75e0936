#include "searcher/find/run_settings.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using Kind = Setting::Kind;
using Type = SettingValue::Type;

template <typename Item>
void AddOnce(std::vector<Item>& items, const Item& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

std::string InWords(const SettingValue& value) {
  return value.type == Type::kText ? "'" + Printable(value.text) + "'" : value.Json();
}

std::string InWords(const std::vector<SettingValue>& values, const std::string& glue) {
  return absl::StrJoin(values, glue,
                       [](std::string* out, const SettingValue& value) { *out += InWords(value); });
}

// All that a run asks of one setting.
class Demands {
 public:
  explicit Demands(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  bool is_change() const { return is_change_; }

  void Add(const Run::Ask& ask, Kind kind, std::string_view stored, std::string_view condition) {
    is_change_ |= ask.is_change;
    matters_ |= !ask.is_only || kind != Kind::kValue;
    if (kind == Kind::kValue) {
      const SettingValue value = SettingValue::Read(stored);
      if (!value_) value_ = value;
      // After a kChange, a value is only one that would pass this test.
      if (start_) AddOnce(tests_, std::string(condition));
      is_doubtful_ |= start_ && value != *value_;
    } else if (kind == Kind::kChange) {
      if (!start_) start_ = SettingValue::Read(stored);
    } else if (kind == Kind::kCondition) {
      AddOnce(conditions_, std::string(stored));
      is_doubtful_ |= start_ && !ask.is_change;
    } else if (kind == Kind::kAdd || kind == Kind::kRemove) {
      SettingItem item = SettingItem::Read(stored);
      AddOnce(kind == Kind::kAdd ? added_ : removed_, item.value);
      if (!separator_ || separator_ == ",")
        separator_ = item.separator ? item.separator : separator_;
    }
  }

  // Nothing for tests of a setting that stays as it is: they are as good as tests of data.
  std::optional<RunSetting> Settle(bool others_change) const {
    if ((!is_change_ && !start_ && !value_) || (!is_change_ && !matters_ && !others_change))
      return std::nullopt;
    RunSetting setting{.name = name_, .required = !is_change_};
    if (value_ && !is_doubtful_) {
      setting.value = value_;
    } else if (conditions_.empty() && !value_) {
      setting.value = Edited();
    }
    if (!setting.value) setting.condition = Condition();
    return setting;
  }

 private:
  bool HasStart() const { return start_ && (start_->type == Type::kList || !start_->text.empty()); }

  // Nothing if the edits leave the default as it is, or leave no text at all.
  std::optional<SettingValue> Edited() const {
    if (added_.empty() && removed_.empty()) return std::nullopt;
    const SettingValue start = start_.value_or(SettingValue());
    const bool is_list = start.type == Type::kList || (!separator_ && start.text.empty());
    const std::string separator = separator_.value_or(",");
    std::vector<SettingValue> items = start.items;
    if (start.type == Type::kText && !start.text.empty() && !separator.empty()) {
      const std::vector<std::string> parts = absl::StrSplit(start.text, separator);
      for (const std::string& part : parts) items.push_back({Type::kText, part});
    }
    const std::vector<SettingValue> before = items;
    // The workflow may trim the items, or change their case, before it looks.
    std::erase_if(items, [&](const SettingValue& item) {
      return std::ranges::any_of(removed_, [&](const SettingValue& gone) {
        return AsciiLower(Trim(item.text)) == AsciiLower(gone.text);
      });
    });
    for (const SettingValue& item : added_) AddOnce(items, item);
    if (items == before || (items.empty() && !is_list)) return std::nullopt;
    if (is_list) return SettingValue{.type = Type::kList, .items = std::move(items)};
    const auto append = [](std::string* out, const SettingValue& item) { *out += item.text; };
    return SettingValue{Type::kText, absl::StrJoin(items, separator, append)};
  }

  std::string Condition() const {
    std::vector<std::string> parts;
    if (!added_.empty()) parts.push_back("with " + InWords(added_, " and "));
    if (!removed_.empty()) parts.push_back("without " + InWords(removed_, " or "));
    // This is how indexer/analysis/settings.cc rules out the values that have arms of their own.
    constexpr std::string_view kIsNot = "it is not ";
    std::vector<std::string> tests;
    for (const std::string& test : conditions_) {
      const bool rules_out = test.starts_with(kIsNot);
      (rules_out ? parts : tests)
          .push_back(rules_out ? "other than " + test.substr(kIsNot.size()) : test);
    }
    for (const std::string& test : tests_) AddOnce(tests, test);
    for (std::string& test : tests) {
      if (tests.size() > 1 && test.find("||") != std::string::npos) test = "(" + test + ")";
    }
    if (!tests.empty()) parts.push_back("such that " + absl::StrJoin(tests, " and "));
    if (HasStart() && removed_.empty() && conditions_.empty() && tests.empty())
      parts.insert(parts.begin(), "other than " + InWords(*start_));
    return parts.empty() ? "give a value" : "give a value " + absl::StrJoin(parts, ", ");
  }

  std::string name_;
  bool is_change_ = false;
  bool matters_ = false;
  bool is_doubtful_ = false;  // The value may fail one of the tests.
  std::optional<SettingValue> value_;
  std::optional<SettingValue> start_;  // What the items are added to, or taken from.
  std::optional<std::string> separator_;
  std::vector<SettingValue> added_;
  std::vector<SettingValue> removed_;
  std::vector<std::string> conditions_;
  std::vector<std::string> tests_;
};

}  // namespace

std::vector<RunSetting> SettingsOf(const Index& index, std::span<const Run::Ask> asks) {
  absl::InlinedVector<Demands, 4> demands;
  for (const Run::Ask& ask : asks) {
    const Outline outline = index.segment(ask.ref).outline(ask.ref.doc);
    const auto settings = outline.settings(ask.rule);
    for (const auto& [kind, name, value] : settings.first(std::min<size_t>(settings.size(), 16))) {
      std::string whole = std::string(ask.scope).append(outline.string(name));
      auto at = std::ranges::find(demands, whole, &Demands::name);
      if (at == demands.end()) at = &demands.emplace_back(std::move(whole));
      at->Add(ask, static_cast<Kind>(kind), outline.string(value), outline.condition(ask.rule));
    }
  }
  const bool has_changes = std::ranges::any_of(demands, &Demands::is_change);
  std::vector<RunSetting> settings;
  settings.reserve(demands.size());
  for (const bool changes : {true, false}) {
    for (const Demands& one : demands) {
      if (one.is_change() != changes) continue;
      if (std::optional<RunSetting> setting = one.Settle(has_changes))
        settings.push_back(*std::move(setting));
    }
  }
  return settings;
}

}  // namespace wfsearch
