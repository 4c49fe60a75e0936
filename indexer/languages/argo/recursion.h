// Finds the recursions that no `when` ends.
//
// Argo ends such a recursion when a step before the call fails, or when a loop has no items. A
// program has neither, so the call is made optional. Elsewhere that would only add choices.

#pragma once

#include <map>
#include <vector>

#include "indexer/languages/argo/resources.h"
#include "indexer/languages/argo/targets.h"

namespace wfsearch::argo {

// Whether its `when` can end a recursion.
bool IsConditional(const Value& step);

class Recursions {
 public:
  // Looks at the templates of `source`, and all that they run.
  Recursions(const Source& source, Targets& targets);

  // Whether calls without a condition lead from each of these to the other.
  bool AreInOneCycle(const Template* caller, const Template* callee) const;

 private:
  std::map<const Template*, uint32_t> numbers_;
  std::vector<uint32_t> cycles_;
};

}  // namespace wfsearch::argo
