// Rewrites conditions into logic over plain tests, so that what they share comes to light.
//
// Operators are pushed through Select, and membership is taken apart. So `(a ? 'x' : b) == 'x'`
// becomes `a || b == 'x'`, and `b in ['x', 'y']` becomes `b == 'x' || b == 'y'`. Each rewriting
// keeps the value, so leaving one out, as happens past a limit, costs only precision.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <tuple>
#include <vector>

#include "common/steps/term.h"

namespace wfsearch::analysis {

class Simplifier {
 public:
  explicit Simplifier(flow::Terms& terms) : terms_(terms) {}

  // The result is made of Not, And, Or, Some and Select, over tests and Boolean constants.
  flow::Term Condition(flow::Term term);

 private:
  flow::Term Value(flow::Term term);
  flow::Term Apply(flow::Operator op, std::vector<flow::Term> operands);
  flow::Term Settle(flow::Term term);
  flow::Term Rewrite(flow::Term term);
  flow::Term Emptiness(flow::Term test);
  flow::Term Membership(flow::Term whole, flow::Term item);
  flow::Term EqualAsText(flow::Term value, flow::Term text);
  flow::Term Lift(flow::Term term);
  flow::Term Relate(flow::Term term);
  uint32_t CountArms(flow::Term term);
  bool IsList(flow::Term term);

  flow::Terms& terms_;
  absl::flat_hash_map<flow::Term, flow::Term> values_;
  absl::flat_hash_map<flow::Term, flow::Term> settled_;
  absl::flat_hash_map<flow::Term, uint32_t> arms_;
  absl::flat_hash_map<flow::Term, bool> is_list_;
  absl::flat_hash_set<std::tuple<flow::Operator, flow::Term, flow::Term>> compared_;
  int64_t budget_ = 300'000;
  size_t depth_ = 0;
};

}  // namespace wfsearch::analysis
