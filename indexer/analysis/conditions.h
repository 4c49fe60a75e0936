// Turns simplified conditions into formulas over the cases of their variables.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <span>

#include "indexer/analysis/cases.h"
#include "indexer/analysis/formulas.h"

namespace wfsearch::analysis {

class Conditions {
 public:
  Conditions(Variables& variables, Formulas& formulas, flow::Terms& terms)
      : variables_(variables), formulas_(formulas), terms_(terms) {}

  // A part that is too large becomes a variable of its own.
  Formulas::Id FormulaOf(flow::Term condition);
  bool retreated() const { return retreated_; }

 private:
  Formulas::Id Combine(flow::Term condition, std::span<const Formulas::Id> parts);
  Formulas::Id Test(flow::Term test);
  Formulas::Id WhereKnown(flow::Term test, std::span<const uint32_t> parents, bool all_cases,
                          Formulas::Id open);
  Formulas::Id Flag(flow::Term condition, const Place& place);

  Variables& variables_;
  Formulas& formulas_;
  flow::Terms& terms_;
  absl::flat_hash_map<flow::Term, Formulas::Id> known_;
  int64_t work_ = 30'000'000;
  bool retreated_ = false;
};

}  // namespace wfsearch::analysis
