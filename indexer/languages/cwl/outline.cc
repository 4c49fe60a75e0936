#include "indexer/languages/cwl/outline.h"

#include <re2/re2.h>

#include <algorithm>
#include <set>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/cwl/keywords.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch::cwl {
namespace {

bool IsProcessClass(std::string_view name) {
  return name == "Workflow" || name == "CommandLineTool" || name == "ExpressionTool" ||
         name == "Operation";
}

bool IsProcess(const Value& value) { return IsProcessClass(value["class"].text); }

// A `run` may name any file, and that need not give a version.
bool MayBeCwl(const SourceTree& tree, const std::string& path) {
  static const RE2 kSign(
      R"(cwlVersion|\bclass["']?\s*:\s*["']?(?:Workflow|CommandLineTool|ExpressionTool|Operation)\b)");
  if (IsWorkflowName(path) || Extension(path) == ".config") return Extension(path) == ".cwl";
  const StatusOr<std::string>& text = tree.Read(path);
  return text.ok() && RE2::PartialMatch(*text, kSign);
}

// For a file that is not named .cwl: whether it is meant as a CWL document.
bool ClaimsToBeCwl(const SourceTree& tree, const Document& document) {
  if (!document.status.ok()) {
    return tree.Read(document.path)->starts_with("cwlVersion:") ||
           tree.Mentions(document.path, "\ncwlVersion:") ||
           (tree.Mentions(document.path, "\"cwlVersion\"") &&
            tree.Mentions(document.path, "\"class\""));
  }
  const Value& root = document.root;
  const bool has_version = !root["cwlVersion"].is_null();
  if (document.graph != nullptr)
    return has_version || std::ranges::any_of(document.graph->items, IsProcess);
  if (has_version) return IsProcess(root) || !root["$mixin"].is_null() || !root["$graph"].is_null();
  // Other things have a class named Workflow or Operation.
  return IsProcess(root) && (root["class"].text.ends_with("Tool") || !root["inputs"].is_null() ||
                             !root["outputs"].is_null() || !root["steps"].is_null());
}

// Types and requirements are often kept in .cwl files of their own.
bool IsLibrary(const Value& root) {
  const auto is_part = [](const Value& value) {
    return !value["type"].is_null() || value["class"].text.ends_with("Requirement");
  };
  return is_part(root) || (!root.items.empty() && std::ranges::all_of(root.items, is_part));
}

class Outliner {
 public:
  Outliner(Documents& documents, const Document& document, flow::Terms& terms, Outline& outline)
      : document_(document),
        terms_(terms),
        outline_(outline),
        salad_(documents, document, outline.file) {}

  void Run() {
    const Place root = salad_.Root();
    const Place graph = root->is_list() ? root : salad_.Get(root, "$graph");
    if (graph->is_list()) {
      AddEntries(graph);
    } else if (HasProcess(root)) {
      outline_.main = Add({.place = root,
                           .id = document_.path,
                           .name = std::string(FileStem(document_.path)),
                           .scope = std::string(Fragment(salad_.Get(root, "id")->text))});
    }
    if (outline_.processes.empty()) Explain(root);
    // A queue rather than recursion: through imports, inline processes can nest without bound.
    for (size_t next = 0; next < outline_.processes.size(); ++next)  // NOLINT: it grows.
      Complete(outline_.processes[next]);
  }

 private:
  bool HasProcess(const Place& place) { return IsProcessClass(salad_.Get(place, "class")->text); }

  void Explain(const Place& root) {
    constexpr std::string_view kCause =
        "no 'class' of Workflow, CommandLineTool, ExpressionTool or Operation";
    if (root->is_scalar() || !(*root)["cwlVersion"].is_null() || !(*root)["steps"].is_null()) {
      salad_.Refuse(root.line, kCause);
    } else if (!IsLibrary(*root)) {
      salad_.Warn(root.line, fmt::format("{}, so it is read only where it is imported", kCause));
    }
  }

  const Process* Add(Process process) {
    const Process* added = &outline_.processes.emplace_back(std::move(process));
    ids_.insert(added->id);
    outline_.by_value.emplace(added->place.value, added);
    if (!added->scope.empty()) outline_.by_fragment.emplace(added->scope, added);
    return added;
  }

  std::string FreeId(const std::string& name) {
    const std::string base = document_.path + "#" + name;
    std::string id = base;
    while (ids_.contains(id)) id = fmt::format("{}~{}", base, ++repeats_[base] + 1);
    return id;
  }

  void AddEntries(const Place& graph) {
    std::vector<Member> entries = salad_.Members(graph, "id");
    // Type definitions are packed too.
    std::erase_if(entries, [&](const Member& entry) { return !HasProcess(entry.place); });
    // The first to ask for a name gets it: the file's own entries, and of those the named ones.
    std::ranges::stable_sort(entries, {}, [](const Member& entry) {
      return std::pair(entry.place.imported, entry.name.empty());
    });
    for (const auto& [id, entry] : entries) {
      const std::string_view stem = FileStem(entry.document->path);
      const std::string name(!id.empty() ? Fragment(id) : entry.imported ? stem : "main");
      Add({.place = entry,
           .id = FreeId(Printable(name)),
           .name = name == "main" ? std::string(stem) : NameIn(name),
           .scope = name});
    }
    if (const auto main = outline_.by_fragment.find("main"); main != outline_.by_fragment.end())
      outline_.main = main->second;
    if (entries.size() == 1) outline_.main = &outline_.processes.front();
  }

  void Complete(Process& process) {
    process.file = document_.path;
    process.kind = salad_.Get(process.place, "class")->text;
    process.inputs = ReadPorts(salad_, terms_, process.place, "inputs");
    process.outputs = ReadPorts(salad_, terms_, process.place, "outputs");
    if (!process.is_workflow()) return;
    const Place steps = salad_.Get(process.place, "steps");
    const bool is_lost_import = !(*process.place)["steps"]["$import"].is_null();
    if (!steps->is_list() && !steps->is_map() && !is_lost_import) {
      constexpr std::string_view kCause = "the workflow has no list or map of 'steps'";
      return process.is_inline ? salad_.Warn(process.place.line, kCause)
                               : salad_.Refuse(process.place.line, kCause);
    }
    for (const auto& [id, step] : salad_.Members(steps, "id")) {
      const Place run = RunOf(salad_, step);
      if (HasProcess(run) && !outline_.by_value.contains(run.value)) AddInline(process, id, run);
    }
  }

  void AddInline(const Process& parent, std::string_view step, const Place& run) {
    const std::string& id = salad_.Get(run, "id")->text;
    std::string name = NameIn(id);
    if (name.empty()) name = ShortName(step).empty() ? "step" : ShortName(step);
    // A relative id lies under its step, and since CWL 1.1 under "run" there.
    const std::string under = Shorten(
        fmt::format("{}{}{}", parent.scope, parent.scope.empty() ? "" : "/", ShortName(step)),
        limits::kIdBytes);
    const bool is_absolute = id.find('#') != std::string::npos;
    const Process* added = Add({.place = run,
                                .id = FreeId(Shown(name)),
                                .name = name,
                                .is_inline = true,
                                .scope = is_absolute  ? std::string(Fragment(id))
                                         : id.empty() ? under + "/run"
                                                      : under + "/run/" + id});
    if (id.empty() || is_absolute) return;
    for (const std::string& alias : {under + "/" + id, id})
      outline_.by_fragment.emplace(alias, added);
  }

  const Document& document_;
  flow::Terms& terms_;
  Outline& outline_;
  Salad salad_;
  std::set<std::string> ids_;
  std::map<std::string, size_t> repeats_;
};

}  // namespace

const Outline& Outlines::Of(const std::string& path) {
  return outlines_.Get(path, [&](Outline& outline) {
    if (!MayBeCwl(tree_, path)) return;
    const Document& document = documents_.Load(path);
    outline.is_cwl = Extension(path) == ".cwl" || ClaimsToBeCwl(tree_, document);
    outline.file = {.language = "cwl", .status = document.status};
    if (outline.is_cwl && document.status.ok())
      Outliner(documents_, document, terms_, outline).Run();
  });
}

StatusOr<const Process*> Outlines::Resolve(const Outline& own, const Place& place,
                                           const std::string& reference) {
  const auto [file, fragment] = SplitReference(reference);
  const Document* document = documents_.Find(place, reference);
  const Outline* outline = document != nullptr ? &Of(document->path) : nullptr;
  // Packers leave out the '#', and steps that are imported may name their importer's entries.
  if (outline == nullptr || (file.empty() && !outline->is_cwl)) {
    const auto found = own.by_fragment.find(Fragment(reference));
    if (found != own.by_fragment.end() && (file.empty() || fragment.empty())) return found->second;
  }
  if (outline == nullptr) {
    if (reference.find("://") == std::string::npos) tree_.NoteGap();
    return Invalid("is not among the files");
  }
  if (!document->status.ok() || !outline->file.status.ok()) return Invalid("cannot be read");
  if (outline->processes.empty()) return Invalid("is not a CWL process");
  if (const auto found = outline->by_fragment.find(fragment); found != outline->by_fragment.end())
    return found->second;
  if (outline->main != nullptr &&
      (fragment.empty() || (document->graph == nullptr && outline != &own)))
    return outline->main;
  return Invalid("is not {}",
                 document->graph != nullptr ? "in the '$graph'" : "defined in this file");
}

Place RunOf(Salad& salad, const Place& step) {
  const Value& import = (*step)["run"]["$import"];
  if (!import.is_string()) return salad.Get(step, "run");
  Place place = step;
  place.value = &import;
  return place;
}

}  // namespace wfsearch::cwl
