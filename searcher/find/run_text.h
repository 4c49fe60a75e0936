// Writes settings as each engine takes them. docs/settings.md has an example of each.

#pragma once

#include <span>
#include <string_view>

#include "searcher/find/run_settings.h"

namespace wfsearch {

// Fills the plan's settings and text. A value that the engine's command line cannot carry becomes a
// condition, and the text has only the settings with values.
void WriteSettings(const Segment& segment, uint32_t doc, std::vector<RunSetting> settings,
                   RunPlan& plan);

}  // namespace wfsearch
