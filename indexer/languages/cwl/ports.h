// The inputs and outputs of a process: their types and defaults.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "indexer/languages/cwl/salad.h"
#include "indexer/languages/javascript/operations.h"

namespace wfsearch::cwl {

namespace js = javascript;

struct Port {
  std::string_view id;  // As written.
  Place place;
  js::Type type;  // With a default, never null: that replaces null.
  std::optional<js::Value> default_value;
  bool is_optional = false;  // Its type names null.
};

using Ports = std::map<std::string, Port, std::less<>>;  // By short name.

// `field` is "inputs" or "outputs".
Ports ReadPorts(Salad& salad, flow::Terms& terms, const Place& process, std::string_view field);

// The `default` of an input or a step's input, if it has one.
std::optional<js::Value> ReadDefault(Salad& salad, flow::Terms& terms, const Member& input);

// The type of an input once it has been asked to `loadContents`, if it is.
js::Type WithContents(Salad& salad, const Place& input, js::Type type);

// The requirement of that class, or a null value. Hints are left out: a caller can override them.
Place Requirement(Salad& salad, const Place& place, std::string_view name);

}  // namespace wfsearch::cwl
