// Turns what a run's rules ask for into one value, or one condition, for each setting.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/grammar/setting_value.h"
#include "searcher/find/run_search.h"

namespace wfsearch {

struct RunSetting {
  std::string name;
  std::optional<SettingValue> value;
  std::string condition;  // In words, if there is no value.
  bool required = false;
};

// Changes first, each kind in the order in which the run meets them.
std::vector<RunSetting> SettingsOf(const Index& index, std::span<const Run::Ask> asks);

}  // namespace wfsearch
