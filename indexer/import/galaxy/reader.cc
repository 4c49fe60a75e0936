#include "indexer/import/galaxy/reader.h"

#include <set>

#include "common/text/unicode.h"
#include "indexer/import/document.h"

namespace wfsearch {
namespace {

// A Tool Shed id is host/repos/owner/repository/tool/version.
std::string ShortToolId(std::string_view id) {
  if (id.find("/repos/") == std::string_view::npos) return std::string(id);
  return std::string(FileName(id.substr(0, id.rfind('/'))));
}

class GalaxyReader {
 public:
  GalaxyReader(const std::string& path, flow::File& file) : path_(path), file_(file) {}

  void ReadWorkflow(const Value& workflow, std::string id, bool is_module) {
    flow::Unit unit{.id = std::move(id),
                    .title = workflow["name"].text,
                    .line = workflow.line,
                    .is_module = is_module};
    unit.keywords = {{Field::kTitle, unit.title},
                     {Field::kDescription, workflow["annotation"].text}};
    for (const Value& tag : workflow["tags"].items)
      unit.keywords.push_back({Field::kTag, tag.text});
    for (const Value& value : workflow["steps"].items) {
      flow::Step step{.label = value["label"].text,
                      .line = value.line,
                      .keywords = {{Field::kDescription, value["annotation"].text}}};
      if (const Value& inner = value["subworkflow"]; inner.is_map()) {
        const std::string base = path_ + "#" + Printable(Trim(inner["name"].text));
        step.unit = base;
        for (int n = 2; !ids_.insert(step.unit).second; ++n)
          step.unit = fmt::format("{}~{}", base, n);
        if (step.label.empty()) step.label = inner["name"].text;
        ReadWorkflow(inner, step.unit, true);
      } else {
        step.tool = ShortToolId(value["tool_id"].text);
      }
      flow::Node node = flow::Node::Of(std::move(step));
      if (value["when"].is_string()) {
        node = flow::Node::Guarded(flow::Guard::Truthy({value.key, value["when"].text}), value.line,
                                   {std::move(node)});
      }
      unit.body.push_back(std::move(node));
    }
    file_.units.push_back(std::move(unit));
  }

 private:
  const std::string& path_;
  flow::File& file_;
  std::set<std::string> ids_;
};

Status ReadFile(const SourceTree& tree, const std::string& path, flow::File& file) {
  ASSIGN_OR_RETURN(const std::string text, tree.Read(path));
  ASSIGN_OR_RETURN(const Value workflow, ParseJson(path, text));
  if (!workflow["steps"].is_map())
    return Invalid("{}:1: not a Galaxy workflow: it has no \"steps\"", path);
  GalaxyReader(path, file).ReadWorkflow(workflow, path, false);
  return OkStatus();
}

}  // namespace

void ReadGalaxy(const SourceTree& tree, flow::Files& files) {
  for (const std::string& path : tree.Paths()) {
    if (Extension(path) != ".ga") continue;
    flow::File& file = files[path];
    file.language = "galaxy";
    file.status = ReadFile(tree, path, file);
  }
}

}  // namespace wfsearch
