// Writes settings as each engine takes them. docs/settings.md has an example of each.

#pragma once

#include <span>
#include <string_view>

#include "searcher/find/run_settings.h"

namespace wfsearch {

// Fills the plan's settings and text. `workflow` is the entry's name. A value that the engine's
// command line cannot carry becomes a condition, and the text has only the settings with values.
void WriteSettings(std::string_view language, std::string_view workflow,
                   std::vector<RunSetting> settings, RunPlan& plan);

}  // namespace wfsearch
