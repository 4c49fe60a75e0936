// When and how often the steps of one workflow run. Binds a step's inputs to their sources, so that
// conditions are compared by where their values come from.

#pragma once

#include <map>
#include <string>
#include <string_view>

#include "indexer/import/cwl/salad.h"
#include "indexer/import/cwl/terms.h"
#include "indexer/import/flow.h"

namespace wfsearch::cwl {

class Conditions {
 public:
  Conditions(Salad& salad, const Place& workflow);

  // Puts `node` under the `when` and `scatter` of `step`.
  flow::Node Wrap(const Place& step, flow::Node node);

 private:
  // The `when` of a step. If `loops`, any input may change between rounds.
  Term When(const Place& step, const Place& when, bool loops);
  // A step input's value before scatter and valueFrom.
  Term Bind(const Member& input);
  Term Merge(const Place& input, const Place& sources);
  Term Source(std::string_view reference);
  Term Declare(const Member& input);

  Salad& salad_;
  Keys keys_;
  std::string prefix_;  // Of the absolute ids within the workflow.
  // The workflow's inputs, by short name, and by '#' and fragment.
  std::map<std::string, Term> inputs_;
};

}  // namespace wfsearch::cwl
