// The values that flow along a workflow's links, so that conditions are compared by where their
// values come from.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/languages/cwl/context.h"

namespace wfsearch::cwl {

struct Step {
  std::string_view id;  // As written.
  Place place;
  const Process* callee = nullptr;
  bool scatters = false;
  bool loops = false;  // As CWL 1.3 does, where any input may change between rounds.
};

class Links {
 public:
  // Steps are numbered as they come in `steps`.
  Links(Context& context, const Process& workflow, const std::vector<Step>& steps);

  // What `sink` gets from the sources in its field `field`, after linkMerge and pickValue. Null if
  // it has none.
  js::Value Into(const Place& sink, std::string_view field);

 private:
  js::Value Source(const Place& reference);
  std::optional<js::Value> Find(std::string_view reference);
  js::Value OutputOf(uint32_t number, std::string_view name);
  js::Value Flatten(const std::vector<js::Value>& sources);
  js::Value Pick(const std::vector<js::Value>& sources, std::string_view method);
  js::Value PickFromList(const js::Value& list, std::string_view method);

  Salad& salad_;
  flow::Terms& terms_;
  js::Operations operations_;
  const Process& workflow_;
  const std::vector<Step>& steps_;
  std::map<std::string_view, uint32_t> numbers_;  // By short name.
  std::map<std::string, js::Value> unknowns_;
  // For the output of a scatter: when some round runs. Otherwise it holds only nulls.
  absl::flat_hash_map<flow::Term, flow::Term> has_values_;
};

}  // namespace wfsearch::cwl
