// What each unit's conditions depend on, at any depth of calls. This tells, without following a
// call, whether its callee can be reused as it stands or must be specialised.

#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "indexer/analysis/call_graph.h"

namespace wfsearch::analysis {

// What some terms of a unit are computed from.
struct Reads {
  std::set<std::string> tested;    // Inputs, by their value.
  std::set<std::string> required;  // Inputs, only by whether they are absent.
  std::set<std::string> globals;
  absl::flat_hash_set<uint32_t> calls;  // Sites whose callee's outputs are looked into.
  bool configured = false;
  bool chooses = false;  // Some value is not the same in all runs.
};

struct Summary {
  // Counts stop here.
  static constexpr uint64_t kMany = uint64_t{1} << 40;

  Reads conditions;
  Reads output_values;
  Reads output_presence;
  // In how many places each Global is read, counting a unit once for each call of it.
  std::map<std::string, uint64_t> global_uses;
  bool can_fail = false;
  bool opens_settings = false;  // A call leaves out an input that users may set, and that matters.
  uint64_t size = 0;            // The most steps that specialising it could give.

  bool HasSettings() const {
    return opens_settings || !conditions.tested.empty() || !global_uses.empty();
  }
  bool IsSensitive() const {
    return conditions.chooses || can_fail || !conditions.required.empty();
  }
};

// By unit. A call within a cycle is never specialised, so nothing is followed through it.
std::vector<Summary> Summarize(const CallGraph& graph);

}  // namespace wfsearch::analysis
