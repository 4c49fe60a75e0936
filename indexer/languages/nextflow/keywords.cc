#include "indexer/languages/nextflow/keywords.h"

#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"
#include "indexer/languages/nextflow/programs.h"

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

void AddPrograms(const Definition& process, Keywords& keywords) {
  for (Keyword& program : ProgramsOf(*process.body)) {
    if (AsciiLower(program.text) != AsciiLower(process.name))
      keywords.push_back(std::move(program));
  }
}

Keywords ReadMeta(const SourceTree& tree, const Module& module,
                  std::vector<std::string>& warnings) {
  const std::string path = ResolvePath(module.path(), "meta.yml").value_or("");
  if (!IsMain(module) || !tree.Has(path)) return {};
  const StatusOr<std::string>& text = tree.Read(path);
  const StatusOr<std::vector<Value>> documents = text.ok() ? ParseYaml(path, *text) : text.status();
  if (!documents.ok()) warnings.push_back(Message(documents.status()));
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

}  // namespace wfsearch::nextflow
