// Reads what a user gives for a run, and holds it against the workflow's parameters.

#pragma once

#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/steps/evaluator.h"

namespace wfsearch {

struct RunRequest {
  struct Setting {
    std::string name;
    std::string value;
    bool is_known = true;  // Otherwise some value is given.
  };

  // Each of these three is laid over the ones before.
  std::vector<Setting> planned;
  std::string params;  // A JSON object, or empty.
  std::vector<Setting> settings;
  std::vector<std::string> profiles;
  std::vector<std::string> targets;
};

inline constexpr size_t kMostMistakes = 50;

// Something given that the workflow does not know, or does not allow.
struct Mistake {
  std::string name;
  std::string message;
  std::string nearest;  // The name or value that may have been meant.
};

// `title` is the workflow's, with which the names in a WDL inputs file start.
StatusOr<steps::Given> ReadGiven(const steps::Table& table, std::string_view title,
                                 const RunRequest& request, flow::Terms& terms,
                                 std::vector<Mistake>& mistakes);

// The one that is fewest edits away, if any is close. Otherwise empty.
std::string Nearest(std::string_view typed, std::span<const std::string> known);

}  // namespace wfsearch
