#include "indexer/languages/argo/resources.h"

#include <algorithm>
#include <utility>

#include "indexer/languages/argo/manifests.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

// Of workflows written in the manifests of workflows written in manifests.
constexpr size_t kDeepestChild = 8;

class Loader {
 public:
  Loader(const std::string& path, Source& source) : path_(path), source_(source) {}

  void Run(const SourceTree& tree) {
    for (Value& manifest : ReadManifests(tree, path_, source_.report, source_.chart))
      Add(std::move(manifest), nullptr);
    const size_t count = source_.resources.size();
    for (size_t i = 0; i < count; ++i) AddInner(source_.resources[i], 0);
  }

 private:
  // `wish`, numbered if it is taken.
  std::string NewId(const std::string& wish) {
    size_t& uses = uses_of_id_[wish];
    if (++uses == 1) return wish;
    for (;; ++uses) {
      std::string id = fmt::format("{}~{}", wish, uses);
      if (uses_of_id_.try_emplace(id, 1).second) return id;
    }
  }

  const Template* AddTemplate(Resource& resource, const std::string& name, const Value& value) {
    return &resource.templates.emplace_back(
        Template{NewId(resource.id + "/" + Brief(name)), name, &value, &resource});
  }

  Resource& Add(Value manifest, const Template* host) {
    std::string name = NameOf(manifest).text;
    if (name.ends_with('-')) name.pop_back();
    if (name.empty()) name = FileStem(path_);
    Resource& resource = source_.resources.emplace_back(
        Resource{.path = path_,
                 .id = host != nullptr ? host->id : NewId(path_ + "#" + Brief(name)),
                 .name = name,
                 .manifest = std::move(manifest),
                 .host = host,
                 .chart = &source_.chart});
    resource.spec = &SpecOf(resource.manifest);
    resource.spellings.Add(*resource.spec);
    for (const Value& item : (*resource.spec)["templates"].items) {
      const std::string& item_name = item["name"].text;
      if (item_name.empty()) {
        Warn(source_.report, path_, item.line, "a template has no name");
      } else if (resource.Find(item_name) != nullptr) {
        Warn(source_.report, path_, item.line,
             fmt::format("template '{}' is defined twice; the first is used", Brief(item_name)));
      } else {
        resource.named[item_name] = AddTemplate(resource, item_name, item);
      }
    }
    return resource;
  }

  void AddInline(Resource& resource, const Template& caller) {
    for (const Value* task : TasksOf(*caller.value)) {
      const Value& definition = (*task)["inline"];
      if (!definition.is_map() || (*task)["templateRef"].is_map()) continue;
      const Value& name = definition["name"].text.empty() ? (*task)["name"] : definition["name"];
      resource.inlined[task] = AddTemplate(resource, name.text, definition);
    }
  }

  void AddInner(Resource& resource, size_t depth) {
    for (const auto& [name, named] : resource.named) AddInline(resource, *named);
    for (size_t i = resource.named.size(); i < resource.templates.size(); ++i)
      AddInline(resource, resource.templates[i]);
    for (Template& host : resource.templates) {
      std::optional<Value> manifest = ReadChild(*host.value, path_, source_.report);
      if (manifest && depth == kDeepestChild) {
        Warn(source_.report, path_, host.value->line,
             fmt::format("manifests are nested deeper than the limit of {}; the rest are left out",
                         kDeepestChild));
      } else if (manifest) {
        Resource& child = Add(*std::move(manifest), &host);
        host.child = &child;
        AddInner(child, depth + 1);
      }
    }
  }

  const std::string& path_;
  Source& source_;
  std::map<std::string, size_t> uses_of_id_;
};

// Less is nearer: the most folders in common with `from`, and then the fewest in all.
std::pair<ptrdiff_t, ptrdiff_t> Distance(const std::string& path, const std::string& from) {
  const auto end = std::ranges::mismatch(path, from).in1;
  return {-std::count(path.begin(), end, '/'), std::ranges::count(path, '/')};
}

}  // namespace

const Template* Resource::Find(std::string_view template_name) const {
  const auto found = named.find(template_name);
  return found == named.end() ? nullptr : found->second;
}

std::vector<const Value*> TasksOf(const Value& definition) {
  std::vector<const Value*> tasks;
  for (const Value& group : definition["steps"].items) {
    if (!group.is_list()) {
      tasks.push_back(&group);
      continue;
    }
    for (const Value& step : group.items) tasks.push_back(&step);
  }
  for (const Value& task : definition["dag"]["tasks"].items) tasks.push_back(&task);
  return tasks;
}

const Source& Resources::Load(const std::string& path) {
  return sources_.Get(path, [&](Source& source) { Loader(path, source).Run(tree_); });
}

void Resources::AddPublished(const std::string& path, const std::string& name, Found& found) {
  for (const Resource& resource : Load(path).resources) {
    if (resource.name == name && resource.is_published()) found.push_back(&resource);
  }
}

const std::set<std::string>& Resources::Holders(const std::string& template_name) {
  return holders_.Get(template_name, [&](std::set<std::string>& names) {
    for (const std::string& path : tree_.Search(template_name)) {
      for (const Resource& resource : Load(path).resources) {
        if (resource.is_published() && resource.Find(template_name) != nullptr)
          names.insert(resource.name);
      }
    }
  });
}

const Resource* Resources::Resolve(const Value& reference, const std::string& name,
                                   const std::string& from) {
  const bool cluster_wide = reference["clusterScope"].text == "true";
  const auto nearest = [&](const Found& found) {
    const Resource* best = nullptr;
    for (const Resource* resource : found) {
      if (resource->manifest["kind"].text.starts_with("Cluster") == cluster_wide &&
          (best == nullptr || Distance(resource->path, from) < Distance(best->path, from)))
        best = resource;
    }
    return best;
  };
  Found close;
  AddPublished(from, name, close);
  if (const Resource* own = nearest(close); own != nullptr || name.empty()) return own;
  // A chart may compute the name, so that its text does not hold it.
  if (const std::optional<std::string> chart = FindChart(tree_, from)) {
    for (const std::string& path : tree_.Search("WorkflowTemplate")) {
      if (path.starts_with(*chart)) AddPublished(path, name, close);
    }
    if (const Resource* sibling = nearest(close)) return sibling;
  }
  return nearest(published_.Get(name, [&](Found& found) {
    for (const std::string& path : tree_.Search(name)) AddPublished(path, name, found);
  }));
}

}  // namespace wfsearch::argo
