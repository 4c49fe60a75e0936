#include "indexer/import/cwl/reader.h"

#include <algorithm>
#include <deque>
#include <set>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/import/cwl/conditions.h"
#include "indexer/import/cwl/keywords.h"
#include "indexer/import/cwl/salad.h"

namespace wfsearch {
namespace cwl {
namespace {

bool IsWorkflow(const Value& value) { return value["class"].text == "Workflow"; }

bool IsProcess(const Value& value) {
  const std::string& name = value["class"].text;
  return name == "Workflow" || name == "CommandLineTool" || name == "ExpressionTool" ||
         name == "Operation";
}

std::string Shown(std::string_view text) { return Printable(Shorten(text, limits::kNameBytes)); }

std::string EntryId(const Document& document, std::string_view name) {
  return document.path + "#" + Printable(name);
}

// The files to read, each once.
class Agenda {
 public:
  void Add(const Document& document) {
    if (seen_.insert(&document).second) open_.push_back(&document);
  }
  // Null when none is left.
  const Document* Next() { return next_ < open_.size() ? open_[next_++] : nullptr; }

 private:
  std::set<const Document*> seen_;
  std::vector<const Document*> open_;
  size_t next_ = 0;
};

class FileReader {
 public:
  FileReader(Documents& documents, Agenda& agenda, const Document& document, flow::File& file)
      : documents_(documents),
        agenda_(agenda),
        document_(document),
        file_(file),
        salad_(documents, document, file) {}

  void Run() {
    const Place root = salad_.Root();
    if (document_.graph != nullptr) {
      QueueEntries(root->is_list() ? root : salad_.Get(root, "$graph"));
    } else if (IsProcess(*root)) {
      Queue({root, document_.path, std::string(FileStem(document_.path))});
    }
    if (open_.empty()) {
      salad_.Refuse(root.line,
                    "no 'class' of Workflow, CommandLineTool, ExpressionTool or Operation");
    }
    // A queue rather than recursion: through imports, inline processes can nest without bound.
    for (; !open_.empty() && file_.status.ok(); open_.pop_front())
      file_.units.push_back(ReadProcess(open_.front()));
    if (!file_.status.ok()) file_.units.clear();
  }

 private:
  struct Process {
    Place place;
    std::string id;
    std::string name;
    bool is_inline = false;
  };

  void Queue(Process process) {
    ids_.insert(process.id);
    queued_.emplace(process.place.value, process.id);
    open_.push_back(std::move(process));
  }

  void QueueEntries(const Place& graph) {
    for (const auto& [id, entry] : salad_.Members(graph, "id")) {
      if (!IsProcess(*entry)) continue;  // Type definitions are packed too.
      const std::string_view name = id.empty() ? "main" : Fragment(id);
      Queue({entry, EntryId(document_, name),
             name == "main" ? std::string(FileStem(document_.path)) : NameIn(name)});
    }
  }

  flow::Unit ReadProcess(const Process& process) {
    const Place& place = process.place;
    const bool is_workflow = IsWorkflow(*place);
    const std::string& label = salad_.Get(place, "label")->text;
    flow::Unit unit{.id = process.id,
                    .title = label.empty() ? process.name : label,
                    .line = place.line,
                    .is_module = process.is_inline || !is_workflow};
    const Field name_field = is_workflow ? Field::kTitle : Field::kTool;
    if (const std::string name = NameIn(salad_.Get(place, "id")->text); name != "main")
      AddKeyword(name_field, name, unit.keywords);
    AddBaseCommand(salad_, place, unit.keywords);
    // An inline process borrows its step's name only if it has no other.
    if (!process.is_inline || unit.keywords.empty())
      AddKeyword(name_field, process.name, unit.keywords);
    AddKeyword(is_workflow ? Field::kTitle : Field::kLabel, label, unit.keywords);
    AddDescription(salad_, place, unit.keywords);
    std::ranges::sort(unit.keywords);
    unit.keywords.erase(std::ranges::unique(unit.keywords).begin(), unit.keywords.end());
    if (is_workflow) unit.body = ReadSteps(process);
    return unit;
  }

  std::vector<flow::Node> ReadSteps(const Process& workflow) {
    if (const Value& steps = (*workflow.place)["steps"]; !steps.is_list() && !steps.is_map()) {
      constexpr std::string_view kCause = "the workflow has no list or map of 'steps'";
      if (workflow.is_inline) {
        salad_.Warn(workflow.place.line, kCause);
      } else {
        salad_.Refuse(workflow.place.line, kCause);
      }
      return {};
    }
    Conditions conditions(salad_, workflow.place);
    std::vector<flow::Node> body;
    for (const auto& [id, place] : salad_.Members(salad_.Get(workflow.place, "steps"), "id")) {
      flow::Step step{.label = std::string(ShortName(id)), .line = place.line};
      AddKeyword(Field::kLabel, salad_.Get(place, "label")->text, step.keywords);
      AddDescription(salad_, place, step.keywords);
      ReadRun(place, step);
      body.push_back(conditions.Wrap(place, flow::Node::Of(std::move(step))));
    }
    return body;
  }

  void ReadRun(const Place& place, flow::Step& step) {
    const Value& written = (*place)["run"];
    // Importing a process is the same as referring to it.
    if (const Value& import = written["$import"]; import.is_string()) {
      Link(place, import.text, step);
      return;
    }
    const Place run = salad_.Get(place, "run");
    if (run->is_string() && !run->text.empty()) {
      Link(run, run->text, step);
    } else if (IsProcess(*run)) {
      Embed(run, step);
    } else {
      salad_.Warn(run.line, fmt::format("step '{}' has no process to 'run'", Shown(step.label)));
    }
    // Lowering takes a label that equals the tool's name to be said already.
    if (step.label == step.tool) AddKeyword(Field::kLabel, step.label, step.keywords);
  }

  void Embed(const Place& run, flow::Step& step) {
    step.tool = NameIn(salad_.Get(run, "id")->text);
    if (step.tool.empty()) step.tool = step.label.empty() ? "step" : step.label;
    if (const auto known = queued_.find(run.value); known != queued_.end()) {
      step.unit = known->second;
      return;
    }
    const std::string base = document_.path + "#" + Shown(step.tool);
    step.unit = base;
    while (ids_.contains(step.unit)) step.unit = fmt::format("{}~{}", base, ++repeats_[base] + 1);
    Queue({run, step.unit, step.tool, true});
  }

  void Link(const Place& place, const std::string& text, flow::Step& step) {
    const Reference reference = SplitReference(text);
    const bool by_file = reference.fragment.empty() || reference.fragment == "main";
    step.tool = NameIn(by_file && !reference.file.empty() ? reference.file : reference.fragment);
    StatusOr<std::string> unit = Resolve(place, text, reference.fragment);
    if (unit.ok()) {
      step.unit = *std::move(unit);
    } else {
      salad_.Warn(place.line, fmt::format("'{}' {}, so it is known by name only", Shown(text),
                                          Message(unit.status())));
    }
  }

  // The id of the unit that a `run` refers to.
  StatusOr<std::string> Resolve(const Place& place, const std::string& text,
                                const std::string& fragment) {
    const Document& from = *place.document;
    const Document* target = documents_.Find(from, text);
    if (target == nullptr) {
      if (from.Entry(text) != nullptr) return EntryId(from, text);
      return Invalid("is not among the files");
    }
    if (!target->status.ok()) return Invalid("cannot be read");
    if (target->graph == nullptr) {
      if (!IsProcess(*salad_.Visit(*target, target->root, place.line)))
        return Invalid("is not a CWL process");
      if (target == &from && !fragment.empty() && fragment != Fragment(from.root["id"].text))
        return Invalid("is not defined in this file");
      agenda_.Add(*target);
      return target->path;
    }
    std::string name = fragment.empty() ? "main" : fragment;
    if (fragment.empty() && target->entries.size() == 1) name = target->entries.begin()->first;
    const Value* entry = target->Entry(name);
    if (entry == nullptr || !IsProcess(*salad_.Visit(*target, *entry, place.line)))
      return Invalid("is not in the '$graph'");
    agenda_.Add(*target);
    return EntryId(*target, name.empty() ? "main" : name);
  }

  Documents& documents_;
  Agenda& agenda_;
  const Document& document_;
  flow::File& file_;
  Salad salad_;
  std::deque<Process> open_;
  std::map<const Value*, std::string> queued_;
  std::set<std::string> ids_;
  std::map<std::string, size_t> repeats_;
};

bool MayBeCwl(const SourceTree& tree, const std::string& path) {
  const std::string extension = Extension(path);
  if (extension == ".cwl") return true;
  return (extension == ".json" || extension == ".yaml" || extension == ".yml") &&
         tree.Mentions(path, "cwlVersion");
}

// Whether it is meant as a CWL document, rather than a part to import or something else.
bool IsCwl(const SourceTree& tree, const Document& document) {
  const bool by_name = Extension(document.path) == ".cwl";
  if (!document.status.ok()) {
    const StatusOr<std::string>& text = tree.Read(document.path);
    return by_name || (text.ok() && text->starts_with("cwlVersion:")) ||
           tree.Mentions(document.path, "\ncwlVersion:") ||
           (tree.Mentions(document.path, "\"cwlVersion\"") &&
            tree.Mentions(document.path, "\"class\""));
  }
  const Value& root = document.root;
  const bool has_process = document.graph != nullptr
                               ? std::ranges::any_of(document.graph->items, IsProcess)
                               : IsProcess(root);
  const bool has_version = !root["cwlVersion"].is_null();
  if (!by_name) return has_process && (has_version || root.is_list());
  return has_process || has_version || root.is_scalar() || !root["steps"].is_null();
}

}  // namespace
}  // namespace cwl

void ReadCwl(const SourceTree& tree, flow::Files& files) {
  cwl::Documents documents(tree);
  cwl::Agenda agenda;
  for (const std::string& path : tree.Paths()) {
    if (!cwl::MayBeCwl(tree, path)) continue;
    if (const cwl::Document& document = documents.Load(path); cwl::IsCwl(tree, document))
      agenda.Add(document);
  }
  while (const cwl::Document* document = agenda.Next()) {
    flow::File& file = files[document->path] = {.language = "cwl", .status = document->status};
    if (file.status.ok()) cwl::FileReader(documents, agenda, *document, file).Run();
  }
}

}  // namespace wfsearch
