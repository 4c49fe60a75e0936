// Works out what an expression's value depends on, without running it.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/status.h"
#include "indexer/import/cwl/terms.h"

namespace wfsearch::cwl {

struct Scope {
  // The value of `inputs.name`, if the step has such an input.
  std::function<std::optional<Term>(const std::string& name)> input;
  std::optional<Term> self;
  bool repeats = false;  // The step is in a loop, so whatever is unknown may vary by item.
};

// A term that is independent of every other.
Term Unknown(std::string_view text, bool varies, Keys& keys);

// The value of a field that may hold an expression. Fails only past the nesting limit.
StatusOr<Term> Evaluate(std::string_view field, const Scope& scope, Keys& keys);

}  // namespace wfsearch::cwl
