// How to make one workflow run some tools: the steps, and the fewest settings to change.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/budget.h"
#include "searcher/match/bound_query.h"

namespace wfsearch {

// Its views point into the index.
struct RunPlan {
  struct Step {
    uint32_t term = 0;
    std::string_view tool;
    std::string_view step;
    std::string_view file;
    uint32_t line = 0;
  };
  struct Setting {
    std::string name;
    std::string value;
    std::string condition;  // In place of a value that cannot be worked out.
    bool required = false;  // Every run must give it, so it is no change.
  };

  std::vector<Step> steps;  // By term.
  std::vector<Setting> settings;
  std::vector<std::string> targets;
  std::string text;      // To paste.
  std::string file;      // What a file that the text names must hold.
  std::string conflict;  // If the tools never run together.
};

// Good for one query. Each term is a tool, and `wanted` has only those that the workflow holds.
class RunPlanner {
 public:
  RunPlanner(const BoundQuery& tools, std::span<const QueryTerm> terms, Budget& budget)
      : tools_(tools), terms_(terms), budget_(budget) {}

  // kHalving for each setting that must change, or kNever. A further round of a loop is free. It is
  // at least the greatest cost of the terms' postings.
  Cost Changes(DocRef ref, Mask wanted);
  // `changes` is what Changes gave.
  RunPlan Plan(DocRef ref, Mask wanted, Cost changes);

 private:
  const BoundQuery& tools_;
  std::span<const QueryTerm> terms_;
  Budget& budget_;
};

}  // namespace wfsearch
