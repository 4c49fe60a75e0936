// The Galaxy files of a source, each parsed once.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "indexer/languages/galaxy/model.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::galaxy {

struct WorkflowFile {
  bool is_galaxy = false;
  flow::File file;  // Without units.
  std::vector<Workflow> workflows;
  std::map<std::string, const Workflow*> by_id;
};

class Library {
 public:
  explicit Library(const SourceTree& tree) : tree_(tree), files_(tree) {}

  const WorkflowFile& Load(const std::string& path);
  // Null if the step runs no subworkflow that can be read.
  const Workflow* CalleeOf(const Workflow& caller, const Step& step);

 private:
  const SourceTree& tree_;
  SourceCache<std::string, WorkflowFile> files_;
};

}  // namespace wfsearch::galaxy
