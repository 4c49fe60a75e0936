// The Argo resources of a source: their ids and templates, and how names lead to them.

#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/argo/helm.h"
#include "indexer/languages/argo/spellings.h"
#include "indexer/languages/documents/document.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::argo {

struct Resource;

struct Template {
  bool is_leaf() const { return (*value)["steps"].is_null() && (*value)["dag"].is_null(); }
  bool runs_others() const { return !is_leaf() || child != nullptr; }

  std::string id;
  std::string name;
  const Value* value = nullptr;
  const Resource* owner = nullptr;
  const Resource* child = nullptr;  // The workflow that it submits.
};

struct Resource {
  bool is_published() const { return manifest["kind"].text.ends_with("Template"); }
  const Template* Find(std::string_view template_name) const;

  std::string path;
  std::string id;
  std::string name;
  Value manifest;
  const Value* spec = nullptr;         // For a CronWorkflow, that of the workflows it starts.
  const Template* host = nullptr;      // The template that submits it, if it is written in one.
  const ChartValues* chart = nullptr;  // Those of its file.
  std::deque<Template> templates;
  std::map<std::string, const Template*, std::less<>> named;
  std::map<const Value*, const Template*> inlined;  // By step.
  Spellings spellings;
};

struct Source {
  flow::File report;  // With no units.
  ChartValues chart;  // Empty unless it is a Helm template.
  std::deque<Resource> resources;
};

// The steps of a template, or the tasks of its DAG, malformed ones included.
std::vector<const Value*> TasksOf(const Value& definition);

class Resources {
 public:
  explicit Resources(const SourceTree& tree)
      : tree_(tree), sources_(tree), published_(tree), holders_(tree) {}

  const Source& Load(const std::string& path);
  // The nearest WorkflowTemplate to the file `from` with this name, or null. It has the scope that
  // `reference`, a templateRef or workflowTemplateRef, asks for.
  const Resource* Resolve(const Value& reference, const std::string& name, const std::string& from);
  // The names of the WorkflowTemplates, in any file, that have this template.
  const std::set<std::string>& Holders(const std::string& template_name);

 private:
  using Found = std::vector<const Resource*>;

  void AddPublished(const std::string& path, const std::string& name, Found& found);

  const SourceTree& tree_;
  SourceCache<std::string, Source> sources_;
  SourceCache<std::string, Found> published_;  // By name.
  SourceCache<std::string, std::set<std::string>> holders_;
};

}  // namespace wfsearch::argo
