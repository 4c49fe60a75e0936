#pragma once

#include <optional>
#include <span>

#include "searcher/find/run_search.h"

namespace wfsearch {

// Good for one query. Each term is a tool, and `wanted` has only those that the workflow holds.
class RunPlanner {
 public:
  RunPlanner(const BoundQuery& tools, std::span<const QueryTerm> terms, Budget& budget)
      : tools_(tools), terms_(terms), budget_(budget) {}

  // kHalving for each setting that must change, or kNever. A further round of a loop is free. It is
  // at least the greatest cost of the terms' postings.
  Cost Changes(DocRef ref, Mask wanted);
  // `changes` is what Changes gave. One more is made if only then the tools of `at_work` do more
  // than prepare.
  RunPlan Plan(DocRef ref, Mask wanted, Cost changes, Mask at_work = 0);

 private:
  const BoundQuery& tools_;
  std::span<const QueryTerm> terms_;
  Budget& budget_;
  std::optional<RunSearch> search_;
};

}  // namespace wfsearch
