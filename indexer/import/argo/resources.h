// Finds the Argo resources in a tree of files, names them, and resolves references between them.

#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "indexer/languages/documents/document.h"
#include "indexer/import/flow.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::argo {

struct Template {
  bool is_leaf() const { return (*value)["steps"].is_null() && (*value)["dag"].is_null(); }

  std::string id;
  std::string name;
  const Value* value = nullptr;
};

struct Resource {
  const Template* Find(std::string_view template_name) const;

  std::string path;
  std::string id;
  std::string name;
  const Value* value = nullptr;
  const Value* spec = nullptr;  // For a CronWorkflow, that of the workflows it starts.
  std::map<std::string, Template, std::less<>> templates;
};

// Adds "path:line: cause" to the warnings of the file.
void Warn(flow::Files& files, const std::string& path, uint32_t line, std::string_view cause);
// A name as it goes into ids and messages.
std::string Brief(std::string_view name);

class Resources {
 public:
  // Enters in `files` each file that has a resource, or is refused.
  Resources(const SourceTree& tree, flow::Files& files);

  const std::deque<Resource>& all() const { return resources_; }
  // What a templateRef or workflowTemplateRef in the file `from` names: the nearest, or null.
  const Resource* Resolve(const Value& reference, std::string_view from) const;
  // `wish`, numbered if it is taken.
  std::string NewId(const std::string& wish);

 private:
  // Whether it is cluster-wide, its name, and its file or a folder above that.
  using Place = std::tuple<bool, std::string_view, std::string_view>;

  void AddFile(const SourceTree& tree, const std::string& path, flow::Files& files);
  void Add(const std::string& path, const Value& value, flow::Files& files);
  void Publish(const Resource& resource, bool cluster_wide);

  std::deque<std::vector<Value>> documents_;
  std::deque<Resource> resources_;
  std::map<Place, const Resource*> shallowest_;
  std::map<std::string, size_t> uses_of_id_;
};

}  // namespace wfsearch::argo
