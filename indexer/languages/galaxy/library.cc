#include "indexer/import/galaxy/reader.h"

#include <algorithm>

#include "indexer/import/galaxy/bodies.h"
#include "indexer/import/galaxy/format2.h"
#include "indexer/import/galaxy/model.h"
#include "indexer/import/galaxy/native.h"

namespace wfsearch {
namespace galaxy {
namespace {

bool IsDataFile(std::string_view path) {
  const std::string extension = Extension(path);
  return extension == ".yml" || extension == ".yaml" || extension == ".json";
}

bool HasWorkflowName(std::string_view path) {
  return Extension(path) == ".ga" || (IsDataFile(path) && Extension(FileStem(path)) == ".gxwf");
}

bool MayBeWorkflow(const SourceTree& tree, const std::string& path) {
  return IsDataFile(path) &&
         (tree.Mentions(path, "GalaxyWorkflow") || tree.Mentions(path, "a_galaxy_workflow"));
}

// Tells a broken workflow from any other broken file.
bool ClaimsToBeWorkflow(const SourceTree& tree, const std::string& path) {
  return tree.Mentions(path, "class: GalaxyWorkflow") ||
         tree.Mentions(path, R"("class": "GalaxyWorkflow")") ||
         tree.Mentions(path, R"("a_galaxy_workflow":)");
}

StatusOr<Value> Parse(const SourceTree& tree, const std::string& path) {
  const StatusOr<std::string>& text = tree.Read(path);
  if (!text.ok()) return text.status();
  // Galaxy goes by content, so Format 2 is also saved as .ga.
  const std::string extension = Extension(path);
  if (extension == ".json" || extension == ".ga") {
    StatusOr<Value> root = ParseJson(path, *text);
    if (root.ok() || !tree.Mentions(path, "class: GalaxyWorkflow")) return root;
  }
  ASSIGN_OR_RETURN(std::vector<Value> documents, ParseYaml(path, *text));
  if (documents.empty()) return Value();
  const auto workflow = std::ranges::find_if(documents, IsFormat2);
  return std::move(workflow == documents.end() ? documents.front() : *workflow);
}

bool IsNative(const Value& root) { return !root["a_galaxy_workflow"].is_null(); }

Status ReadRoot(const Value& root, Document& document) {
  const Value& steps = root["steps"];
  const bool packed = IsFormat2(root) && !root["$graph"].items.empty();
  if (!steps.is_map() && !steps.is_list() && !packed)
    return Invalid("{}:1: not a Galaxy workflow: it has no \"steps\"", document.path());
  if (!IsFormat2(root) && (IsNative(root) || Extension(document.path()) == ".ga")) {
    ReadNative(root, document.path(), document);
  } else {
    ReadFormat2(root, document);
  }
  return OkStatus();
}

void ReadFile(const SourceTree& tree, const std::string& path, flow::Files& files,
              std::vector<Workflow>& workflows) {
  const bool named = HasWorkflowName(path);
  if (!named && !MayBeWorkflow(tree, path)) return;
  const StatusOr<Value> root = Parse(tree, path);
  if (!named && !(root.ok() ? IsFormat2(*root) || IsNative(*root) : ClaimsToBeWorkflow(tree, path)))
    return;
  flow::File& file = files[path];
  file.language = "galaxy";
  Document document(path, file, workflows);
  file.status = root.ok() ? ReadRoot(*root, document) : root.status();
}

}  // namespace
}  // namespace galaxy

void ReadGalaxy(const SourceTree& tree, flow::Files& files) {
  std::vector<galaxy::Workflow> workflows;
  for (const std::string& path : tree.Paths()) galaxy::ReadFile(tree, path, files, workflows);
  galaxy::AddUnits(workflows, files);
}

}  // namespace wfsearch
