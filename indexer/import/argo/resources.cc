#include "indexer/import/argo/resources.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch::argo {
namespace {

constexpr size_t kNone = std::string_view::npos;
constexpr size_t kLongestName = 100;

bool IsWorkflowKind(std::string_view kind) {
  return kind == "Workflow" || kind == "WorkflowTemplate" || kind == "ClusterWorkflowTemplate" ||
         kind == "CronWorkflow";
}

bool MayHoldWorkflow(const SourceTree& tree, const std::string& path) {
  const std::string extension = Extension(path);
  return (extension == ".yaml" || extension == ".yml" || extension == ".json") &&
         tree.Mentions(path, "Workflow") &&
         (tree.Mentions(path, "argoproj.io") || tree.Mentions(path, "entrypoint"));
}

// For text that does not parse: whether it was meant to be a workflow.
bool DeclaresWorkflow(std::string_view text) {
  if (text.find("argoproj.io") == kNone) return false;
  const bool may_be_indented = Trim(text).starts_with('{') || text.find("kind: List") != kNone;
  constexpr std::string_view kKey = "kind";
  for (size_t at = text.find(kKey); at != kNone; at = text.find(kKey, at + 1)) {
    if (!may_be_indented && at > 0 && text[at - 1] != '\n') continue;
    const size_t start = text.find_first_not_of("\"': \t", at + kKey.size());
    if (start == kNone) break;
    const std::string_view rest = text.substr(start, kLongestName);
    if (IsWorkflowKind({rest.begin(), std::ranges::find_if_not(rest, absl::ascii_isalpha)}))
      return true;
  }
  return false;
}

// Whether it has tags that Argo's own never look like: those of Helm, or of Jinja.
bool HasForeignTags(std::string_view text) {
  for (size_t at = text.find("{{"); at != kNone; at = text.find("{{", at + 2)) {
    const size_t start = text.find_first_not_of(' ', at + 2);
    if (start == kNone) break;
    for (const std::string_view opening :
         {"-", ".", "$", "`", "\"", "/*", "include ", "template ", "if ", "range ", "with ",
          "toYaml ", "tpl ", "printf "}) {
      if (text.substr(start).starts_with(opening)) return true;
    }
  }
  return text.find("{% ") != kNone || text.find("{%-") != kNone;
}

const Value& SpecOf(const Value& resource) {
  return resource["kind"].text == "CronWorkflow" ? resource["spec"]["workflowSpec"]
                                                 : resource["spec"];
}

void Collect(const Value& value, std::vector<const Value*>& found) {
  const std::string& kind = value["kind"].text;
  const Value& version = value["apiVersion"];
  if (value.is_list() || kind.ends_with("List")) {
    for (const Value& item : (value.is_list() ? value : value["items"]).items) Collect(item, found);
  } else if (IsWorkflowKind(kind) &&
             (version.is_null() ? SpecOf(value)["templates"].is_list()
                                : version.text.starts_with("argoproj.io/"))) {
    found.push_back(&value);
  }
}

const Value& NameOf(const Value& resource) {
  const Value& metadata = resource["metadata"];
  return metadata["name"].is_null() ? metadata["generateName"] : metadata["name"];
}

// A chart's template can be valid YAML. A real workflow can hold Go templates too, in a script.
bool IsChartTemplate(const SourceTree& tree, const std::string& path, const Value& resource) {
  const Value& name = NameOf(resource);
  if (name.is_map() || name.text.find("{{") != kNone) return true;
  const size_t folder = ("/" + path).rfind("/templates/");
  return folder != kNone && tree.Read(path.substr(0, folder) + "Chart.yaml").ok();
}

bool RunsNothing(const Value& resource) {
  const Value& spec = SpecOf(resource);
  return spec["templates"].items.empty() && spec["workflowTemplateRef"].is_null();
}

// Kustomize sets a few fields of a resource with a document of the same kind.
bool IsPatch(const Value& resource) {
  return RunsNothing(resource) && resource["spec"].is_map() &&
         SpecOf(resource)["entrypoint"].is_null();
}

std::string_view Parent(std::string_view path) {
  const size_t slash = path.rfind('/');
  return path.substr(0, slash == kNone ? 0 : slash);
}

}  // namespace

const Template* Resource::Find(std::string_view template_name) const {
  const auto found = templates.find(template_name);
  return found == templates.end() ? nullptr : &found->second;
}

void Warn(flow::Files& files, const std::string& path, uint32_t line, std::string_view cause) {
  files[path].warnings.push_back(fmt::format("{}:{}: {}", path, line, cause));
}

std::string Brief(std::string_view name) { return Shorten(Printable(name), kLongestName); }

Resources::Resources(const SourceTree& tree, flow::Files& files) {
  for (const std::string& path : tree.Paths()) {
    if (!files.contains(path) && MayHoldWorkflow(tree, path)) AddFile(tree, path, files);
  }
}

void Resources::AddFile(const SourceTree& tree, const std::string& path, flow::Files& files) {
  const std::string& text = *tree.Read(path);
  StatusOr<std::vector<Value>> documents = ParseYaml(path, text);
  const bool foreign_tags = HasForeignTags(text);
  if (!documents.ok()) {
    if (!foreign_tags && DeclaresWorkflow(text))
      files[path] = {.language = "argo", .status = documents.status()};
    return;
  }
  std::vector<const Value*> found;
  for (const Value& document : documents_.emplace_back(*std::move(documents)))
    Collect(document, found);
  std::erase_if(found, [&](const Value* resource) {
    return IsPatch(*resource) || (foreign_tags && IsChartTemplate(tree, path, *resource));
  });
  if (found.empty()) {
    documents_.pop_back();
    return;
  }
  flow::File& file = files[path];
  file.language = "argo";
  constexpr std::string_view kEmpty = "the workflow has no templates and no workflowTemplateRef";
  if (std::ranges::all_of(found, [](const Value* resource) { return RunsNothing(*resource); })) {
    file.status = Invalid("{}:{}: {}", path, found.front()->line, kEmpty);
    return;
  }
  for (const Value* resource : found) {
    if (RunsNothing(*resource)) {
      Warn(files, path, resource->line, kEmpty);
    } else {
      Add(path, *resource, files);
    }
  }
}

void Resources::Add(const std::string& path, const Value& value, flow::Files& files) {
  std::string name = NameOf(value).text;
  if (name.ends_with('-')) name.pop_back();
  if (name.empty()) name = FileStem(path);
  Resource& resource = resources_.emplace_back(Resource{.path = path,
                                                        .id = NewId(path + "#" + Brief(name)),
                                                        .name = name,
                                                        .value = &value,
                                                        .spec = &SpecOf(value)});
  for (const Value& item : (*resource.spec)["templates"].items) {
    const std::string& item_name = item["name"].text;
    if (item_name.empty()) {
      Warn(files, path, item.line, "a template has no name");
    } else if (resource.Find(item_name) != nullptr) {
      Warn(files, path, item.line,
           fmt::format("template '{}' is defined twice; the first is used", Brief(item_name)));
    } else {
      resource.templates[item_name] = {NewId(resource.id + "/" + Brief(item_name)), item_name,
                                       &item};
    }
  }
  const std::string& kind = value["kind"].text;
  if (kind.ends_with("Template")) Publish(resource, kind.starts_with("Cluster"));
}

void Resources::Publish(const Resource& resource, bool cluster_wide) {
  const auto depth = std::ranges::count(resource.path, '/');
  for (std::string_view place = resource.path;; place = Parent(place)) {
    const Resource*& best = shallowest_[{cluster_wide, resource.name, place}];
    if (best == nullptr || depth < std::ranges::count(best->path, '/')) best = &resource;
    if (place.empty()) return;
  }
}

const Resource* Resources::Resolve(const Value& reference, std::string_view from) const {
  const bool cluster_wide = reference["clusterScope"].text == "true";
  for (std::string_view place = from;; place = Parent(place)) {
    const auto found = shallowest_.find({cluster_wide, reference["name"].text, place});
    if (found != shallowest_.end()) return found->second;
    if (place.empty()) return nullptr;
  }
}

std::string Resources::NewId(const std::string& wish) {
  size_t& uses = uses_of_id_[wish];
  if (++uses == 1) return wish;
  for (;; ++uses) {
    std::string id = fmt::format("{}~{}", wish, uses);
    if (uses_of_id_.try_emplace(id, 1).second) return id;
  }
}

}  // namespace wfsearch::argo
