#include "indexer/import/nextflow/reader.h"

#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"
#include "indexer/import/nextflow/project.h"
#include "indexer/import/nextflow/tracer.h"

namespace wfsearch {
namespace nextflow {
namespace {

using Keywords = std::vector<Keyword>;

bool IsMain(const Module& module) { return AsciiLower(FileStem(module.script.path)) == "main"; }

// Strings in a condition, such as 'singularity', are not images.
void AddImages(const Node& node, bool is_whole, Keywords& keywords) {
  const bool is_text = node.kind == Node::Kind::kString || node.kind == Node::Kind::kTemplate;
  if (is_text && !node.text.starts_with("${}") &&
      (is_whole || node.text.find_first_of("/:") != std::string::npos))
    keywords.push_back({Field::kImage, node.text});
  for (const Node* child : node.children) AddImages(*child, false, keywords);
}

void AddContainers(const Node& block, Keywords& keywords) {
  for (const Node* directive : block.children) {
    if (directive->kind == Node::Kind::kLabel) break;
    if (directive->Is(Node::Kind::kCall, "container") && !directive->children.empty()) {
      AddImages(directive->child(0), true, keywords);
    } else if (directive->Is(Node::Kind::kAssign, "=") && directive->child(0).text == "container") {
      AddImages(directive->child(1), true, keywords);
    } else if (directive->kind == Node::Kind::kIf || directive->kind == Node::Kind::kBlock) {
      AddContainers(*directive, keywords);
    }
  }
}

// From the meta.yml that nf-core keeps beside the main.nf of each module and subworkflow.
Keywords ReadMeta(const SourceTree& tree, const Module& module, flow::File& file) {
  const std::string path = ResolvePath(module.script.path, "meta.yml").value_or("");
  if (!IsMain(module) || !tree.Has(path)) return {};
  const StatusOr<std::string>& text = tree.Read(path);
  const StatusOr<std::vector<Value>> documents = text.ok() ? ParseYaml(path, *text) : text.status();
  if (!documents.ok()) file.warnings.push_back(Message(documents.status()));
  if (!documents.ok() || documents->empty()) return {};

  Keywords keywords;
  const auto add = [&](Field field, const Value& value) {
    if (value.is_scalar()) keywords.push_back({field, value.text});
  };
  const Value& meta = documents->front();
  add(Field::kDescription, meta["description"]);
  for (const Value& keyword : meta["keywords"].items) add(Field::kTag, keyword);
  for (const Value& entry : meta["tools"].items) {
    for (const Value& tool : entry.items) add(Field::kDescription, tool["description"]);
  }
  return keywords;
}

// The manifest describes the pipeline's main script.
flow::Unit EntryUnit(Project& project, const Module& module, flow::File& file) {
  flow::Unit unit{.id = module.script.path};
  const Project::Config& config = project.ConfigOf(module);
  file.warnings.insert(file.warnings.end(), config.warnings.begin(), config.warnings.end());
  const auto manifest = [&](const std::string& key) {
    const auto found = config.settings.find("manifest." + key);
    const bool is_text =
        found != config.settings.end() && found->second->kind == Node::Kind::kString;
    return is_text ? found->second->text : "";
  };
  const std::string main = manifest("mainScript");
  if (module.script.path == ResolvePath(module.root + "main.nf", main.empty() ? "main.nf" : main)) {
    unit.title = manifest("name");
    unit.keywords = {{Field::kTitle, unit.title}, {Field::kDescription, manifest("description")}};
  }
  return unit;
}

flow::Unit NamedUnit(const Module& module, const Definition& definition) {
  const bool is_process = definition.kind == Definition::Kind::kProcess;
  flow::Unit unit{.id = UnitId(module, definition),
                  .title = definition.name,
                  .is_module = is_process,
                  .keywords = {{is_process ? Field::kTool : Field::kTitle, definition.name}}};
  if (is_process) AddContainers(*definition.body, unit.keywords);
  return unit;
}

Status ReadModule(const SourceTree& tree, Project& project, const Module& module,
                  flow::File& file) {
  RETURN_IF_ERROR(module.status);
  file.warnings = module.script.warnings;
  for (std::string& warning : project.IncludeWarnings(module))
    file.warnings.push_back(std::move(warning));

  Keywords meta = ReadMeta(tree, module, file);
  size_t work = 0;
  bool has_workflow = false;
  for (const Definition& definition : module.script.definitions) {
    if (definition.kind == Definition::Kind::kFunction) continue;
    flow::Unit unit =
        definition.name.empty() ? EntryUnit(project, module, file) : NamedUnit(module, definition);
    unit.line = definition.line;
    // It describes one component: the first.
    for (Keyword& keyword : std::exchange(meta, {})) unit.keywords.push_back(std::move(keyword));
    if (definition.kind == Definition::Kind::kWorkflow) {
      has_workflow = true;
      ASSIGN_OR_RETURN(unit.body, Tracer(project, module, work).Trace(&definition));
    }
    file.units.push_back(std::move(unit));
  }
  if (!has_workflow && module.script.wires_processes) {
    file.units.push_back(EntryUnit(project, module, file));
    ASSIGN_OR_RETURN(file.units.back().body, Tracer(project, module, work).Trace(nullptr));
  }
  return OkStatus();
}

}  // namespace
}  // namespace nextflow

void ReadNextflow(const SourceTree& tree, flow::Files& files) {
  nextflow::Project project(tree);
  for (const auto& [path, module] : project.modules()) {
    flow::File& file = files[path];
    file.language = "nextflow";
    file.status = nextflow::ReadModule(tree, project, module, file);
    if (!file.status.ok()) file.units.clear();
  }
}

}  // namespace wfsearch
