// A parameter value as a function of the one unknown that drives it.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "indexer/import/galaxy/mapping.h"
#include "indexer/import/guard.h"

namespace wfsearch::galaxy {

// A workflow's input, or an output that cannot be traced any further.
struct Origin {
  size_t number = 0;  // Unique.
  size_t step = 0;    // Where the value arises in its workflow.
  std::string text;
  Type type = Type::kUnknown;
  std::optional<std::string> default_value;
  bool may_be_unset = true;
  bool varies = true;  // It may be a collection, with another value in each element.
};

struct Trace {
  Type type() const { return mappings.empty() ? origin->type : mappings.back()->to; }
  // This value after one more mapping. Nothing if the types differ or the chain grows too large.
  std::optional<Trace> Then(const Mapping& mapping) const;
  // Holds at least whenever this value, a Boolean, is `wanted`.
  flow::Guard Is(bool wanted) const;

  const Origin* origin = nullptr;
  std::vector<const Mapping*> mappings;  // In the order they apply.
};

}  // namespace wfsearch::galaxy
