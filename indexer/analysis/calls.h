// Calls: finds an entry's steps, each with the condition under which it runs.
//
// A callee is reused by reference when its choices are independent of all else. Otherwise it is
// specialised: its steps join those of the entry, with their conditions in the entry's own terms.
// Absence needs no more than that, since a required argument is a part of its call's condition.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "indexer/analysis/limits.h"
#include "indexer/analysis/summaries.h"
#include "indexer/analysis/values.h"

namespace wfsearch::analysis {

struct Step {
  enum class Link : uint8_t {
    kReuse,       // It runs its callee's grammar, or a tool known only by name.
    kSpecialise,  // Its callee's steps are listed too.
    kRecurse,     // Its callee calls the entry in turn, so the two share one grammar.
  };

  uint32_t unit = 0;  // That it is written in.
  const Site* site = nullptr;
  Link link = Link::kReuse;
  uint8_t depth = 0;  // In calls below the entry.
  std::string scope;  // What goes before the settings of a reused callee, if anything.
};

struct Expansion {
  struct Guard {
    flow::Term runs;
    uint32_t loop;  // The one in which it chooses anew what it runs, or 0.
  };

  std::vector<Step> steps;
  std::vector<Guard> guards;         // By step.
  std::vector<flow::Term> failures;  // No run counts in which one of these holds.
  std::vector<Place> loops;
  std::vector<std::pair<flow::Term, Place>> tests;  // Of the Ifs around steps.
  Subjects subjects;
  bool retreated = false;
};

// The conditions are made in `terms`.
Expansion Expand(const CallGraph& graph, const std::vector<Summary>& summaries, uint32_t entry,
                 const Limits& limits, flow::Terms& terms);

}  // namespace wfsearch::analysis
