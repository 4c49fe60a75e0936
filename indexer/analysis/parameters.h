// The parameters of a step table: those that its entry declares, and those that its guards test.

#pragma once

#include <map>
#include <string>

#include "common/steps/table_writer.h"
#include "indexer/analysis/values.h"

namespace wfsearch::analysis {

// Its own inputs; and the settings of the whole run, unless it is only a part of a pipeline.
std::vector<const flow::Input*> DeclaredBy(const flow::Unit& unit);

class Parameters {
 public:
  Parameters(const LinkedUnit& entry, Values& values, flow::Terms& terms, const Subjects& subjects)
      : entry_(entry), values_(values), terms_(terms), subjects_(subjects) {}

  // See TableWriter::Resolve.
  flow::Term Resolve(flow::Term leaf);
  // After all guards are written.
  void WriteTo(steps::TableWriter& writer, bool with_untested);

 private:
  struct Met {
    const flow::Input* input = nullptr;
    flow::Term value = nullptr;
    flow::Term missing = nullptr;  // Stands for it while it has no default, and is not given.
  };

  const LinkedUnit& entry_;
  Values& values_;
  flow::Terms& terms_;
  const Subjects& subjects_;
  std::map<std::string, Met> met_;
};

}  // namespace wfsearch::analysis
