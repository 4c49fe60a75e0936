#include "indexer/import/wdl/reader.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/import/wdl/guards.h"
#include "indexer/import/wdl/parser.h"

namespace wfsearch {
namespace wdl {
namespace {

// A parsed file, and what calls can reach through it.
struct Source {
  Document document;
  std::map<std::string_view, std::string> task_ids;
  std::map<std::string_view, std::string> workflow_ids;
  std::map<std::string_view, const Source*> namespaces;  // Null if the import is not resolved.
};

using Sources = std::map<std::string, Source>;  // By path.

std::string Quoted(std::string_view text) { return "'" + Printable(Shorten(text, 200)) + "'"; }

std::string NamedId(const std::string& path, std::string_view name) {
  return fmt::format("{}#{}", path, name);
}

// WDL allows one workflow to a file. Any others are told apart from tasks of the same name.
std::string WorkflowId(const std::string& path, const Document& document,
                       const Definition& workflow) {
  if (&workflow == &document.workflows.front()) return path;
  return NamedId(path, fmt::format("workflow.{}", workflow.name));
}

void Link(const std::string& path, Source& source, const SourceTree& tree, const Sources& sources,
          flow::File& file) {
  const Document& document = source.document;
  for (const Definition& task : document.tasks)
    source.task_ids.try_emplace(task.name, NamedId(path, task.name));
  for (const Definition& workflow : document.workflows)
    source.workflow_ids.try_emplace(workflow.name, WorkflowId(path, document, workflow));
  for (const Import& import : document.imports) {
    const std::optional<std::string> target = ResolvePath(path, import.reference);
    const auto found = target ? sources.find(*target) : sources.end();
    source.namespaces.try_emplace(import.name, found == sources.end() ? nullptr : &found->second);
    if (found != sources.end()) continue;
    std::string_view cause = "is not among the files";
    if (target && tree.Has(*target)) cause = "could not be read as WDL";
    if (import.reference.find("://") != std::string::npos) cause = "is a URL, which is not fetched";
    file.warnings.push_back(
        fmt::format("{}:{}: the import {} {}; what is called from it is known by name only", path,
                    import.line, Quoted(import.reference), cause));
  }
}

// An import brings along the types of all that it imports in turn, so one set serves every file.
Names EnumNames(const Sources& sources) {
  Names names;
  for (const auto& [path, source] : sources)
    names.insert(source.document.enums.begin(), source.document.enums.end());
  for (const auto& [path, source] : sources) {
    for (const Import& import : source.document.imports) {
      for (const Import::Alias& alias : import.aliases) {
        if (names.contains(alias.type)) names.insert(alias.name);
      }
    }
  }
  return names;
}

// The strings that a task's image is made of, through the defaults of its declarations.
void AddImages(const Document& document, const Definition& task, std::vector<Keyword>& keywords) {
  using Kind = Expression::Kind;
  std::map<std::string_view, ExpressionId> unvisited;
  for (const Declaration& declaration : task.blocks.front().declarations) {
    if (declaration.value) unvisited.emplace(declaration.name, *declaration.value);
  }
  for (std::vector<ExpressionId> open = task.images; !open.empty();) {
    const Expression& expression = document.expressions[open.back()];
    open.pop_back();
    if (expression.kind == Kind::kString || expression.kind == Kind::kTemplate) {
      keywords.push_back({Field::kImage, expression.word});
    } else if (expression.kind == Kind::kName) {
      if (const auto entry = unvisited.extract(expression.word)) open.push_back(entry.mapped());
    }
    const int conditions = expression.kind == Kind::kIf ? 1 : 0;
    open.insert(open.end(), expression.operands.begin() + conditions, expression.operands.end());
  }
}

flow::Unit NewUnit(std::string id, const Definition& definition, Field name_field) {
  flow::Unit unit{.id = std::move(id),
                  .title = std::string(definition.name),
                  .line = definition.line,
                  .keywords = {{name_field, std::string(definition.name)}}};
  unit.keywords.insert(unit.keywords.end(), definition.keywords.begin(), definition.keywords.end());
  return unit;
}

class UnitBuilder {
 public:
  UnitBuilder(const std::string& path, const Source& source, const Names& enums, flow::File& file)
      : path_(path), source_(source), enums_(enums), file_(file) {}

  void Run() {
    for (const Definition& workflow : source_.document.workflows) AddWorkflow(workflow);
    for (const Definition& task : source_.document.tasks) {
      flow::Unit& unit =
          file_.units.emplace_back(NewUnit(NamedId(path_, task.name), task, Field::kTool));
      unit.is_module = true;
      AddImages(source_.document, task, unit.keywords);
    }
  }

 private:
  void Warn(uint32_t line, std::string_view cause) {
    file_.warnings.push_back(fmt::format("{}:{}: {}", path_, line, cause));
  }

  void AddWorkflow(const Definition& workflow) {
    const Guards guards = FindGuards(source_.document, workflow, enums_);
    if (guards.too_deep_line) {
      Warn(*guards.too_deep_line,
           fmt::format("a condition goes deeper than the limit of {}; the rest of it is treated as "
                       "independent",
                       limits::kNesting));
    }
    flow::Unit unit =
        NewUnit(WorkflowId(path_, source_.document, workflow), workflow, Field::kTitle);
    unit.body = Contents(workflow, guards, 0);
    file_.units.push_back(std::move(unit));
  }

  std::vector<flow::Node> Contents(const Definition& workflow, const Guards& guards, BlockId id) {
    std::vector<flow::Node> nodes;
    for (const Call& call : workflow.blocks[id].calls) {
      nodes.push_back(flow::Node::Of({.label = std::string(call.name),
                                      .line = call.line,
                                      .unit = Resolve(call),
                                      .tool = std::string(call.target.back())}));
    }
    for (const BlockId inner : workflow.blocks[id].blocks) {
      const Block& block = workflow.blocks[inner];
      std::vector<flow::Node> children = Contents(workflow, guards, inner);
      if (children.empty()) continue;
      nodes.push_back(
          block.kind == Block::Kind::kScatter
              ? flow::Node::Loop(block.line, std::move(children))
              : flow::Node::Guarded(guards.by_block[inner], block.line, std::move(children)));
    }
    std::ranges::stable_sort(
        nodes, {}, [](const flow::Node& node) { return std::max(node.line, node.step.line); });
    return nodes;
  }

  // The id of what is called, or nothing.
  std::string Resolve(const Call& call) {
    const Source* source = &source_;
    for (size_t i = 0; i + 1 < call.target.size(); ++i) {
      const auto found = source->namespaces.find(call.target[i]);
      if (found == source->namespaces.end()) {
        Warn(call.line, fmt::format("no import is named {}", Quoted(call.target[i])));
        return "";
      }
      source = found->second;
      if (source == nullptr) return "";  // The import has the warning.
    }
    // Of a task and a workflow with one name, their own file means the task, and others mean the
    // workflow that wraps it.
    const auto task = source->task_ids.find(call.target.back());
    const auto workflow = source->workflow_ids.find(call.target.back());
    const bool has_task = task != source->task_ids.end();
    if (has_task && call.target.size() == 1) return task->second;
    if (workflow != source->workflow_ids.end()) return workflow->second;
    if (has_task) return task->second;
    Warn(call.line, fmt::format("no task or workflow is named {}; it is known by name only",
                                Quoted(call.target.back())));
    return "";
  }

  const std::string& path_;
  const Source& source_;
  const Names& enums_;
  flow::File& file_;
};

StatusOr<Document> ReadDocument(const SourceTree& tree, const std::string& path) {
  const StatusOr<std::string>& text = tree.Read(path);
  if (!text.ok()) return text.status();
  return Parse(path, *text);
}

}  // namespace
}  // namespace wdl

void ReadWdl(const SourceTree& tree, flow::Files& files) {
  wdl::Sources sources;
  for (const std::string& path : tree.Paths()) {
    if (Extension(path) != ".wdl") continue;
    StatusOr<wdl::Document> document = wdl::ReadDocument(tree, path);
    flow::File& file = files[path] = {.language = "wdl", .status = document.status()};
    if (!document.ok()) continue;
    file.warnings = std::move(document->warnings);
    sources[path].document = *std::move(document);
  }
  for (auto& [path, source] : sources) wdl::Link(path, source, tree, sources, files[path]);
  const wdl::Names enums = wdl::EnumNames(sources);
  for (const auto& [path, source] : sources)
    wdl::UnitBuilder(path, source, enums, files[path]).Run();
}

}  // namespace wfsearch
