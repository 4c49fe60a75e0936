#include "indexer/import/conditions.h"

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch::flow {
namespace {

constexpr size_t kLongestText = 200;

void Join(std::string& text, std::string_view glue, const std::string& more) {
  text += (text.empty() ? "" : std::string(glue)) + more;
}

}  // namespace

uint32_t Domain::NumberOf(const Constant& constant) {
  const auto [place, added] = numbers_.try_emplace(constant.value, constants_.size());
  if (added) constants_.push_back({Shorten(constant.text, kLongestText)});
  Known& known = constants_[place->second];
  (constant.truthy ? known.may_be_truthy : known.may_be_falsy) = true;
  if (subject_.default_value && subject_.default_value->defined &&
      subject_.default_value->value == constant.value) {
    (subject_.default_value->truthy ? known.may_be_truthy : known.may_be_falsy) = true;
  }
  return place->second;
}

std::vector<Case> Domain::Cases(const Tests& tests) const {
  std::vector<Case> cases;
  for (const uint32_t constant : tests.constants) {
    if (constants_[constant].may_be_truthy) cases.push_back({constant, true});
    if (constants_[constant].may_be_falsy) cases.push_back({constant, false});
  }
  cases.insert(cases.end(),
               {{.truthy = true}, {.truthy = false}, {.truthy = false, .defined = false}});
  return cases;
}

std::optional<Case> Domain::DefaultCase(const Tests& tests) const {
  if (!subject_.default_value) return std::nullopt;
  const Constant& value = *subject_.default_value;
  const auto known = numbers_.find(value.value);
  const bool tested = value.defined && known != numbers_.end() &&
                      std::ranges::binary_search(tests.constants, known->second);
  return Case{tested ? known->second : Case::kOther, value.truthy && value.defined, value.defined};
}

// Empty if no conjunction of tests picks out just these cases.
std::string Domain::Conjunction(const Tests& tests, std::span<const Case> arm,
                                std::string_view language) const {
  const std::string name = Shorten(subject_.text, kLongestText);
  const auto in_arm = [&](const Case& value) { return std::ranges::find(arm, value) != arm.end(); };
  const auto all_agree = [&](auto field) {
    return std::ranges::all_of(
        arm, [&](const Case& value) { return value.*field == arm.front().*field; });
  };
  if (arm.front().constant != Case::kOther && all_agree(&Case::constant))
    return name + " == " + constants_[arm.front().constant].text;

  std::vector<Case> left = Cases(tests);
  std::string text;
  const auto narrow = [&](bool tested, bool Case::* field, const std::string& yes,
                          const std::string& no) {
    if (!tested || !all_agree(field)) return;
    if (std::erase_if(left, [&](const Case& value) { return value.*field != arm.front().*field; }) >
        0)
      Join(text, " && ", arm.front().*field ? yes : no);
  };
  const auto narrow_defined = [&] {
    const bool wdl = language == "wdl";
    narrow(tests.defined, &Case::defined, wdl ? "defined(" + name + ")" : name + " != null",
           wdl ? "!defined(" + name + ")" : name + " == null");
  };
  if (!arm.front().defined) narrow_defined();
  // In Galaxy a subject is an input's label, not an expression.
  if (language == "galaxy") {
    narrow(tests.truthy, &Case::truthy, name + " == true", name + " == false");
  } else {
    narrow(tests.truthy, &Case::truthy, name,
           name.find_first_of(" <>=&|") == std::string::npos ? "!" + name : "!(" + name + ")");
  }
  narrow_defined();
  for (const Case& value : left) {
    if (in_arm(value)) continue;
    if (value.constant == Case::kOther) return "";
    Join(text, " && ", name + " != " + constants_[value.constant].text);
  }
  return text;
}

std::string Domain::Describe(const Tests& tests, std::span<const Case> arm,
                             std::string_view language) const {
  std::string text = Conjunction(tests, arm, language);
  if (text.empty()) {
    for (const Case& value : arm) {
      if (const std::string one = Conjunction(tests, {&value, 1}, language); !one.empty())
        Join(text, " || ", one);
    }
  }
  return text.empty() ? "another value of " + Shorten(subject_.text, kLongestText)
                      : Shorten(text, 5 * kLongestText);
}

}  // namespace wfsearch::flow
