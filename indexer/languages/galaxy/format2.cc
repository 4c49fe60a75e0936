#include "indexer/languages/galaxy/format2.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/galaxy/native.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::galaxy {
namespace {

// Ids of workflows, by their names in the `$graph`.
using GraphIds = std::map<std::string, std::string>;

bool IsWorkflow(const Value& value) { return value["class"].text == "GalaxyWorkflow"; }

// Most collections may be a map by name, or a list whose items have an `id`.
const std::string& NameOf(const Value& entry) {
  return entry.key.empty() ? TextOr(entry["id"], entry["label"]) : entry.key;
}

std::string WithoutHash(const std::string& name) {
  return name.substr(name.starts_with('#') ? 1 : 0);
}

// Recurses only as deep as the document nests, which its parser limits.
class Format2Reader {
 public:
  Format2Reader(Document& document, const GraphIds& graph) : document_(document), graph_(graph) {}

  void Read(const Value& value, const std::string& id) {
    workflow_ = document_.Begin(value, id);
    for (const Value& input : value["inputs"].items) AddInput(input);
    const size_t first = workflow_.steps.size();
    std::vector<const Value*> steps;
    for (const Value& step : value["steps"].items) {
      if (step.is_map()) {
        Add(step, NameOf(step));
        steps.push_back(&step);
      } else {
        document_.Warn(step.line, "the step is not a map; it is left out");
      }
    }
    // Only now are all names known.
    for (size_t i = 0; i < steps.size(); ++i) ReadStep(*steps[i], workflow_.steps[first + i]);
    for (const Value& output : value["outputs"].items) ReadOutput(output);
    document_.Add(std::move(workflow_));
  }

 private:
  Step& Add(const Value& value, const std::string& name) {
    const size_t number = workflow_.steps.size();
    Step& step = workflow_.steps.emplace_back(document_.BeginStep(value));
    workflow_.by_id.try_emplace(std::to_string(number), number);
    if (!name.empty()) workflow_.by_id[name] = number;
    if (step.label.empty() && !name.starts_with("_unlabeled_")) step.label = name;
    if (!step.label.empty()) workflow_.by_label[step.label] = number;
    return step;
  }

  void AddInput(const Value& value) {
    const bool bare_name = value.key.empty() && value.is_scalar();
    Step& step = Add(value, bare_name ? value.text : NameOf(value));
    const std::span<const Value> types = OneOrMany(value.is_map() ? value["type"] : value);
    const std::string type = bare_name || types.empty() ? "data" : types.front().text;
    Document::SetInput(step, InputKind(type).value_or(Step::Kind::kParameter),
                       value["parameter_type"].is_null() ? type : value["parameter_type"].text,
                       value);
  }

  void ReadStep(const Value& value, Step& step) {
    for (const char* field : {"in", "connect"}) {
      for (const Value& input : value[field].items) ReadLink(input, step);
    }
    ReadStateLinks(value["state"], "", step);
    const std::string& type = value["type"].text;
    if (const std::optional<Step::Kind> kind = InputKind(type)) {
      Document::SetInput(step, *kind, value["parameter_type"].text, value);
    } else if (type == kPickTool) {
      Document::SetPick(step, value);
    } else if (value["run"]["class"].text.ends_with("Tool")) {
      document_.SetTool(step, value, value["run"]);
    } else if (!value["run"].is_null() || type == "subworkflow") {
      ReadRun(value["run"], step);
    } else if (type.empty() || type == "tool") {
      document_.SetTool(step, value, value["tool_representation"]);
    }
  }

  void ReadLink(const Value& input, Step& step) {
    Link& link = step.links[NameOf(input)];
    link.default_value = input["default"];
    for (const Value& source : OneOrMany(input.is_map() ? input["source"] : input))
      Connect(source.is_map() ? source["source"] : source, link);
  }

  // Galaxy names a nested parameter section|name, and one in a repeat name_0|name.
  void ReadStateLinks(const Value& state, const std::string& name, Step& step) {
    if (const Value& source = state["$link"]; !source.is_null()) {
      Connect(source, step.links[name]);
      return;
    }
    for (size_t i = 0; i < state.items.size(); ++i) {
      const Value& item = state.items[i];
      if (item.items.empty()) continue;
      std::string inner = name;
      if (state.is_map()) {
        inner += name.empty() ? item.key : "|" + item.key;
      } else if (item["$link"].is_null()) {
        inner += fmt::format("_{}", i);
      }
      ReadStateLinks(item, Shorten(inner, limits::kIdBytes), step);
    }
  }

  void Connect(const Value& reference, Link& link) {
    if (std::optional<Source> source = Resolve(reference))
      link.sources.push_back(*std::move(source));
  }

  std::optional<size_t> Find(const std::string& name) const {
    for (const StepNumbers* numbers : {&workflow_.by_label, &workflow_.by_id}) {
      if (const auto found = numbers->find(name); found != numbers->end()) return found->second;
    }
    return std::nullopt;
  }

  // A reference is step/output, or step#output in old files. Either name may hold a slash itself.
  std::optional<Source> Resolve(const Value& reference) {
    const std::string& text = reference.text;
    if (const std::optional<size_t> step = Find(text)) return Source{*step, "output"};
    for (const size_t at : {text.rfind('/'), text.find('/'), text.find('#')}) {
      if (at == std::string::npos) continue;
      if (const std::optional<size_t> step = Find(text.substr(0, at)))
        return Source{*step, text.substr(at + 1)};
    }
    document_.Warn(std::max(reference.line, 1U), Quoted(text) + " names no step or input");
    return std::nullopt;
  }

  void ReadRun(const Value& run, Step& step) {
    step.kind = Step::Kind::kSubworkflow;
    if (run.is_map() && run["@import"].is_null()) {
      step.callee = document_.ModuleId(TitleOf(run).empty() ? step.label : TitleOf(run));
      if (run["a_galaxy_workflow"].is_null()) {
        Format2Reader(document_, graph_).Read(run, step.callee);
      } else {
        ReadNative(run, step.callee, document_);
      }
      return;
    }
    step.reference = TextOr(run["@import"], run);
    if (const auto found = graph_.find(WithoutHash(step.reference)); found != graph_.end()) {
      step.callee = found->second;
    } else {
      step.callee = step.callee_file = ResolvePath(document_.path(), step.reference).value_or("");
    }
  }

  void ReadOutput(const Value& output) {
    const Value& given =
        output["outputSource"].is_null() ? output["source"] : output["outputSource"];
    const Value& reference = output.is_map() ? given : output;
    if (!reference.is_scalar()) return;
    const std::optional<Source> source = Resolve(reference);
    if (!source) return;
    const std::string& label = output["label"].is_scalar() ? output["label"].text : NameOf(output);
    workflow_.outputs[label] = *source;
    if (!label.starts_with("_anonymous_"))
      workflow_.steps[source->step].keywords.push_back({Field::kLabel, label});
  }

  Document& document_;
  const GraphIds& graph_;
  Workflow workflow_;
};

// The entry `main` is the file's workflow, or failing that the last one.
void ReadGraph(const Value& graph, Document& document) {
  std::vector<std::pair<const Value*, std::string>> entries;
  const Value* main = nullptr;
  for (const Value& entry : graph.items) {
    if (!IsWorkflow(entry)) continue;
    entries.emplace_back(&entry, "");
    if (WithoutHash(NameOf(entry)) == "main") main = &entry;
  }
  if (main == nullptr && !entries.empty()) {
    main = entries.back().first;
    document.Warn(graph.line, "the $graph has no 'main'; its last workflow is used");
  }
  GraphIds ids;
  for (auto& [entry, id] : entries) {
    const std::string name = WithoutHash(NameOf(*entry));
    id = entry == main ? document.path() : document.ModuleId(name);
    ids[name] = id;
  }
  for (const auto& [entry, id] : entries) Format2Reader(document, ids).Read(*entry, id);
}

}  // namespace

bool IsFormat2(const Value& root) {
  return IsWorkflow(root) || std::ranges::any_of(root["$graph"].items, IsWorkflow);
}

void ReadFormat2(const Value& root, Document& document) {
  if (const Value& graph = root["$graph"]; std::ranges::any_of(graph.items, IsWorkflow)) {
    ReadGraph(graph, document);
    return;
  }
  const GraphIds none;
  Format2Reader(document, none).Read(root, document.path());
}

}  // namespace wfsearch::galaxy
