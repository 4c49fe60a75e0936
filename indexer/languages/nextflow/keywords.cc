#include "indexer/languages/nextflow/keywords.h"

#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"
#include "indexer/languages/software/software.h"

namespace wfsearch::nextflow {
namespace {

using Keywords = std::vector<Keyword>;

bool IsMain(const Module& module) { return AsciiLower(FileStem(module.path())) == "main"; }

// Strings in a condition, such as 'singularity', are not images.
void AddImages(const Node& node, bool is_whole, Keywords& keywords) {
  const bool is_text = node.kind == Node::Kind::kString || node.kind == Node::Kind::kTemplate;
  if (is_text && !node.text.starts_with("${}") &&
      (is_whole || node.text.find_first_of("/:") != std::string::npos))
    keywords.push_back({Field::kImage, node.text});
  for (const Node* child : node.children) AddImages(*child, false, keywords);
}

}  // namespace

void AddContainers(const Node& body, Keywords& keywords) {
  for (const Node* directive : body.children) {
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

void AddConda(Project& project, const Module& module, const Node& body,
              std::vector<flow::Software>& software) {
  const auto add = [&](const Node& node) {
    std::string text = node.kind == Node::Kind::kString ? node.text : "";
    for (const Node* part : node.kind == Node::Kind::kTemplate ? node.children : Nodes())
      text += part->kind == Node::Kind::kPiece ? part->text : FolderNamed(DottedName(*part));
    if (!IsDocumentName(text)) {
      if (text.find('/') == std::string::npos) software::AddCondaSpecs(text, software);
      return;
    }
    const std::optional<std::string> path = ResolveIn(project.RootOf(module), module.path(), text);
    if (!path || !project.tree().Has(*path) || !project.tree().Read(*path).ok()) return;
    const StatusOr<std::vector<Value>> documents = ParseYaml(*path, *project.tree().Read(*path));
    if (documents.ok() && !documents->empty())
      software::AddEnvironment(documents->front(), software);
  };
  for (const Node* directive : Section(body, "")) {
    if (!directive->Is(Node::Kind::kCall, "conda") || directive->children.empty()) continue;
    const Node& given = directive->child(0);
    // As in `params.enable_conda ? 'samtools' : null`.
    for (const Node* arm : given.kind == Node::Kind::kTernary
                               ? Nodes{given.children[1], given.children[2]}
                               : Nodes{&given})
      add(*arm);
  }
}

flow::Unit ReadMeta(const SourceTree& tree, const Module& module,
                    std::vector<std::string>& warnings) {
  const std::string path = ResolvePath(module.path(), "meta.yml").value_or("");
  if (!IsMain(module) || !tree.Has(path)) return {};
  const StatusOr<std::string>& text = tree.Read(path);
  const StatusOr<std::vector<Value>> documents = text.ok() ? ParseYaml(path, *text) : text.status();
  if (!documents.ok()) warnings.push_back(Message(documents.status()));
  if (!documents.ok() || documents->empty()) return {};

  flow::Unit unit;
  Keywords& keywords = unit.keywords;
  const auto add = [&](Field field, const Value& value) {
    if (value.is_scalar()) keywords.push_back({field, value.text});
  };
  const Value& meta = documents->front();
  add(Field::kDescription, meta["description"]);
  for (const Value& keyword : meta["keywords"].items) add(Field::kTag, keyword);
  for (const Value& entry : meta["tools"].items) {
    for (const Value& tool : entry.items) {
      add(Field::kDescription, tool["description"]);
      software::Add(tool.key, "", "meta.yml", unit.software);
    }
  }
  for (flow::Software& tool : unit.software) tool.is_main = true;
  return unit;
}

}  // namespace wfsearch::nextflow
