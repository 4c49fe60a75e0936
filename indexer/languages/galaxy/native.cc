#include "indexer/languages/galaxy/native.h"

namespace wfsearch::galaxy {
namespace {

// Ids of modules, by the `content_id` that steps know them by.
struct Table {
  const Table* outer = nullptr;
  std::map<std::string, std::string> ids;
};

// Recurses only as deep as the document nests, which its parser limits.
class NativeReader {
 public:
  NativeReader(Document& document, const Table* outer)
      : document_(document), table_{.outer = outer} {}

  void Read(const Value& value, const std::string& id) {
    workflow_ = document_.Begin(value, id);
    ReadTable(value["subworkflows"]);
    const std::vector<const Value*> steps = NumberSteps(value);
    for (const Value* step : steps) ReadStep(*step);
    document_.Add(std::move(workflow_));
  }

 private:
  void ReadTable(const Value& table) {
    if (!table.is_map()) return;
    std::vector<std::pair<const Value*, std::string>> entries;
    for (const Value& entry : table.items) {
      if (!entry.is_map()) continue;
      const std::string& name = TitleOf(entry);
      entries.emplace_back(&entry, document_.ModuleId(name.empty() ? entry.key : name));
      table_.ids[entry.key] = entries.back().second;
    }
    for (const auto& [entry, id] : entries) NativeReader(document_, &table_).Read(*entry, id);
  }

  std::vector<const Value*> NumberSteps(const Value& workflow) {
    const Value& all = workflow["steps"];
    if (!all.is_map() && !all.is_list()) document_.Warn(workflow.line, "the workflow has no steps");
    std::vector<const Value*> steps;
    for (size_t i = 0; i < all.items.size(); ++i) {
      const Value& step = all.items[i];
      if (!step.is_map()) {
        document_.Warn(step.line, "the step is not an object; it is left out");
        continue;
      }
      const std::string place = all.is_map() ? step.key : std::to_string(i);
      workflow_.by_id[step["id"].is_scalar() ? step["id"].text : place] = steps.size();
      if (const Value& label = step["label"]; label.is_scalar())
        workflow_.by_label[label.text] = steps.size();
      steps.push_back(&step);
    }
    return steps;
  }

  void ReadStep(const Value& value) {
    Step step = document_.BeginStep(value);
    ReadLinks(value, step);
    ReadOutputs(value, step);
    const std::string& type = value["type"].text;
    if (const std::optional<Step::Kind> kind = InputKind(type)) {
      const Value state = ToolState(value);
      Document::SetInput(step, *kind, state["parameter_type"].text, state);
      // Inputs had names before steps had labels.
      if (step.label.empty()) step.label = state["name"].text;
    } else if (type == "subworkflow" || value["subworkflow"].is_map()) {
      ReadCall(value, step);
    } else if (type == kPickTool) {
      Document::SetPick(step, value);
    } else if (type == "tool" || type.empty() || value["tool_id"].is_string()) {
      document_.SetTool(step, value, value["tool_representation"]);
    }
    workflow_.steps.push_back(std::move(step));
  }

  void ReadLinks(const Value& value, Step& step) {
    for (const Value& input : value["input_connections"].items) {
      for (const Value& connection : OneOrMany(input)) {
        Link& link = step.links[input.key];
        link.inner_id = connection["input_subworkflow_step_id"].text;
        if (const auto found = workflow_.by_id.find(connection["id"].text);
            found != workflow_.by_id.end()) {
          link.sources.push_back({found->second, connection["output_name"].text});
        } else {
          document_.Warn(input.line, Quoted(input.key) + " is connected to no step");
        }
      }
    }
    for (const Value& input : value["in"].items) {
      if (!input["default"].is_null()) step.links[input.key].default_value = input["default"];
    }
  }

  void ReadOutputs(const Value& value, Step& step) {
    const size_t number = workflow_.steps.size();
    for (const Value& output : value["workflow_outputs"].items) {
      const std::string& name = output["output_name"].text;
      const std::string& label = output["label"].text;
      workflow_.outputs[label.empty() ? fmt::format("{}:{}", number, name) : label] = {number,
                                                                                       name};
      if (!label.empty()) step.keywords.push_back({Field::kLabel, label});
    }
  }

  void ReadCall(const Value& value, Step& step) {
    step.kind = Step::Kind::kSubworkflow;
    if (const Value& inner = value["subworkflow"]; inner.is_map()) {
      const std::string& name = TitleOf(inner);
      step.callee = document_.ModuleId(name.empty() ? step.label : name);
      NativeReader(document_, &table_).Read(inner, step.callee);
      return;
    }
    step.reference = TextOr(value["content_id"], value["name"]);
    const std::string key = step.reference.substr(step.reference.starts_with('#') ? 1 : 0);
    for (const Table* table = &table_; table != nullptr; table = table->outer) {
      if (const auto found = table->ids.find(key); found != table->ids.end()) {
        step.callee = found->second;
        return;
      }
    }
    if (step.label.empty()) step.label = value["name"].text;
  }

  Document& document_;
  Table table_;
  Workflow workflow_;
};

}  // namespace

void ReadNative(const Value& workflow, const std::string& id, Document& document) {
  NativeReader(document, nullptr).Read(workflow, id);
}

}  // namespace wfsearch::galaxy
