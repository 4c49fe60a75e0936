// One workflow in full, for its page: every tool that it can run, and what choosing some of them
// means for the others.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/base/budget.h"
#include "searcher/find/run_plan.h"
#include "searcher/match/visibility.h"

namespace wfsearch {

struct Inspection {
  struct Tool {
    std::string_view name;
    bool is_chosen = false;
    Cost changes = 0;  // To run it beside the chosen ones. kNever if those rule it out.
  };

  DocRef ref;
  std::vector<Tool> tools;  // By name.
  std::vector<std::string> chosen;
  std::vector<std::string> lacking;  // Asked for, but no run has them.
  Cost changes = 0;                  // For the chosen ones.
  RunPlan plan;                      // Its terms are `chosen`.
  std::vector<DocRef> parts;
};

// NOT_FOUND if there is no such grammar, and just the same if the filter hides it. Chosen tools
// that it lacks are left out.
StatusOr<Inspection> Inspect(const Index& index, std::string_view id,
                             std::span<const std::string> chosen, const Filter& filter,
                             Budget& budget);

}  // namespace wfsearch
