// Constants as users give them and are shown them.

#pragma once

#include <optional>
#include <string_view>

#include "common/base/status.h"
#include "common/grammar/setting_value.h"
#include "common/steps/term.h"

namespace wfsearch::steps {

// Nothing for a value that is not known, that is too large to show, or that JSON cannot hold.
std::optional<SettingValue> ValueOf(flow::Term value);
StatusOr<flow::Term> TermOfJson(flow::Terms& terms, std::string_view json);

// `over`, with what it lacks from `under` if both are maps, at any depth.
flow::Term LaidOver(flow::Terms& terms, flow::Term under, flow::Term over);

}  // namespace wfsearch::steps
