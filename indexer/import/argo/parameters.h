// The values that parameters have when a resource runs as shipped.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "indexer/import/argo/conditions.h"
#include "indexer/import/argo/resources.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch::argo {

// The steps of a template, or the tasks of its DAG, malformed ones included.
std::vector<const Value*> TasksOf(const Value& definition);

class Parameters {
 public:
  explicit Parameters(const Resource& resource);

  // An input's default is what the resource passes for it, if all calls that pass it agree, or
  // else the declared one. The result points into this object.
  Scope ScopeOf(const Template& called) const;

 private:
  void NoteCall(const std::string& callee, const Value& arguments);

  Defaults workflow_;
  std::map<std::string, Defaults> passed_;  // By template.
};

}  // namespace wfsearch::argo
