// The one evaluator: what the terms of a step table come to under some settings.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <string>
#include <vector>

#include "common/steps/judge.h"
#include "common/steps/table.h"

namespace wfsearch::steps {

// By the names of parameters. An Unknown stands for a value that is given but not known.
using Given = absl::flat_hash_map<std::string, flow::Term>;

class Evaluator {
 public:
  // The values of `given` are made in `terms`. Both outlive this.
  Evaluator(const Table& table, flow::Terms& terms, const Given& given);

  // A constant, unless an unknown has a say.
  flow::Term ValueOf(uint32_t node) {
    return values_[node] != nullptr ? values_[node] : values_[node] = Work(node);
  }
  Verdict Test(uint32_t guard) { return judge_.Of(ValueOf(guard)); }
  // In the steps of a Budget.
  size_t work() const { return 20 * (terms_.size() + judge_.work()) + values_.size(); }

 private:
  flow::Term Work(uint32_t node);
  flow::Term Unknown(uint32_t node);
  flow::Term Setting(uint32_t node);
  flow::Term Settle(flow::Term term);
  flow::Term Decide(flow::Term pure);
  flow::Term TestOfUnknown(flow::Term test) const;

  Table table_;
  flow::Terms& terms_;
  const Given& given_;
  Judge judge_;
  std::vector<flow::Term> values_;
  absl::flat_hash_map<flow::Term, flow::Term> settled_;
  size_t depth_ = 0;
};

}  // namespace wfsearch::steps
