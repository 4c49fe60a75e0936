#include "indexer/languages/galaxy/library.h"

#include <algorithm>

#include "indexer/languages/galaxy/format2.h"
#include "indexer/languages/galaxy/native.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch::galaxy {
namespace {

bool HasWorkflowName(std::string_view path) {
  return Extension(path) == ".ga" || (IsDocumentName(path) && Extension(FileStem(path)) == ".gxwf");
}

bool MayBeWorkflow(const SourceTree& tree, const std::string& path) {
  return (IsDocumentName(path) || !MayBeRead(path)) &&
         (tree.Mentions(path, "GalaxyWorkflow") || tree.Mentions(path, "a_galaxy_workflow"));
}

// Tells a broken workflow from any other broken file.
bool ClaimsToBeWorkflow(const SourceTree& tree, const std::string& path) {
  return tree.Mentions(path, "class: GalaxyWorkflow") ||
         tree.Mentions(path, R"("class": "GalaxyWorkflow")") ||
         tree.Mentions(path, R"("a_galaxy_workflow":)");
}

Value WorkflowAmong(std::vector<Value> documents) {
  if (documents.empty()) return {};
  const auto workflow = std::ranges::find_if(documents, IsFormat2);
  return std::move(workflow == documents.end() ? documents.front() : *workflow);
}

void SetLines(Value& value, uint32_t line) {
  value.line = line;
  for (Value& item : value.items) SetLines(item, line);
}

// Galaxy's API takes and gives Format 2 as one string in a JSON object.
StatusOr<Value> Unwrap(const std::string& path, Value root) {
  const Value& content = root["yaml_content"];
  if (!content.is_string() || !root["steps"].is_null()) return root;
  StatusOr<std::vector<Value>> documents = ParseYaml("yaml_content", content.text);
  if (!documents.ok()) return Invalid("{}:{}: {}", path, content.line, Message(documents.status()));
  Value workflow = WorkflowAmong(*std::move(documents));
  SetLines(workflow, content.line);
  return workflow;
}

StatusOr<Value> Parse(const SourceTree& tree, const std::string& path) {
  const StatusOr<std::string>& text = tree.Read(path);
  if (!text.ok()) return text.status();
  // Galaxy goes by content, so Format 2 is also saved as .ga.
  const std::string extension = Extension(path);
  if (extension == ".json" || extension == ".ga") {
    StatusOr<Value> root = ParseJson(path, *text);
    if (root.ok()) return Unwrap(path, *std::move(root));
    if (!tree.Mentions(path, "class: GalaxyWorkflow")) return root;
  }
  ASSIGN_OR_RETURN(std::vector<Value> documents, ParseYaml(path, *text));
  return Unwrap(path, WorkflowAmong(std::move(documents)));
}

bool IsNative(const Value& root) { return !root["a_galaxy_workflow"].is_null(); }

Status ReadRoot(const Value& root, Document& document) {
  if (root.is_null()) return Invalid("{}:1: the file is empty", document.path());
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

}  // namespace

const WorkflowFile& Library::Load(const std::string& path) {
  return files_.Get(path, [&](WorkflowFile& loaded) {
    const bool named = HasWorkflowName(path);
    if (named ? !tree_.Has(path) : !MayBeWorkflow(tree_, path)) return;
    const StatusOr<Value> root = Parse(tree_, path);
    loaded.is_galaxy = named || (root.ok() ? IsFormat2(*root) || IsNative(*root)
                                           : ClaimsToBeWorkflow(tree_, path));
    if (!loaded.is_galaxy) return;
    loaded.file = {.language = "galaxy", .dialect = flow::Dialect::kForm};
    Document document(path, loaded.file, loaded.workflows);
    loaded.file.status = root.ok() ? ReadRoot(*root, document) : root.status();
    for (const Workflow& workflow : loaded.workflows) loaded.by_id[workflow.unit.id] = &workflow;
  });
}

const Workflow* Library::CalleeOf(const Workflow& caller, const Step& step) {
  if (step.callee.empty()) return nullptr;
  const WorkflowFile& home = Load(step.callee_file.empty() ? caller.path : step.callee_file);
  const auto found = home.by_id.find(step.callee);
  return found == home.by_id.end() ? nullptr : found->second;
}

}  // namespace wfsearch::galaxy
