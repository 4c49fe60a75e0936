// Runs the passes for one unit, and weighs the choices that they leave.

#pragma once

#include <string>
#include <vector>

#include "indexer/analysis/calls.h"
#include "indexer/analysis/diagram.h"

namespace wfsearch::analysis {

// A unit's runs, as rules over its steps.
struct Plan {
  struct Arm {
    Diagram::Items items;
    double probability = 1;
    double weight = 1;
    std::string condition;
    std::vector<Setting> settings;
  };
  struct Choice {
    bool is_loop = false;
    Place place;
    std::vector<Arm> arms;
  };

  std::vector<Step> steps;
  Diagram::Items items;
  std::vector<Choice> choices;
  bool retreated = false;
  bool never_passes = false;
};

Plan MakePlan(const CallGraph& graph, const std::vector<Summary>& summaries, uint32_t unit,
              const Limits& limits);

}  // namespace wfsearch::analysis
