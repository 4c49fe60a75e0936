#pragma once

#include <cstddef>
#include <cstdint>

namespace wfsearch::analysis {

// Past any of these the analysis retreats: it lets some conditions be independent, which only adds
// runs. They count work, not time, so the same files always give the same grammars.
struct Limits {
  size_t callee_steps = 5'000;      // In one callee that is specialised.
  size_t steps = 20'000;            // In one unit, with its callees specialised.
  int64_t evaluations = 1'000'000;  // Of terms, in one unit.
  size_t choices = 10'000;          // For one group of linked conditions.
  int64_t group_work = 20'000'000;  // For one try at such a group.
  int64_t unit_work = 100'000'000;  // For all tries in one unit.
};

}  // namespace wfsearch::analysis
