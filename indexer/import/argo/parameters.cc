#include "indexer/import/argo/parameters.h"

namespace wfsearch::argo {
namespace {

std::optional<std::string> ValueOf(const Value& parameter, const Defaults* workflow) {
  const Value& value = parameter["value"].is_null() ? parameter["default"] : parameter["value"];
  if (!value.is_scalar()) return std::nullopt;
  return Scope{.parameters = workflow}.Expand(value.text);
}

}  // namespace

std::vector<const Value*> TasksOf(const Value& definition) {
  std::vector<const Value*> tasks;
  for (const Value& group : definition["steps"].items) {
    if (!group.is_list()) {
      tasks.push_back(&group);
      continue;
    }
    for (const Value& step : group.items) tasks.push_back(&step);
  }
  for (const Value& task : definition["dag"]["tasks"].items) tasks.push_back(&task);
  return tasks;
}

Parameters::Parameters(const Resource& resource) {
  const Value& spec = *resource.spec;
  for (const Value& parameter : spec["arguments"]["parameters"].items)
    workflow_[parameter["name"].text] = ValueOf(parameter, nullptr);
  NoteCall(spec["entrypoint"].text, spec["arguments"]);
  for (const auto& [name, caller] : resource.templates) {
    for (const Value* task : TasksOf(*caller.value)) {
      const Value& reference = (*task)["templateRef"];
      const Value& call = reference["name"].text == resource.name ? reference : *task;
      NoteCall(call["template"].text, (*task)["arguments"]);
    }
  }
}

void Parameters::NoteCall(const std::string& callee, const Value& arguments) {
  Defaults& passed = passed_[callee];
  for (const Value& parameter : arguments["parameters"].items) {
    const std::optional<std::string> value = ValueOf(parameter, &workflow_);
    const auto [place, added] = passed.try_emplace(parameter["name"].text, value);
    if (!added && place->second != value) place->second.reset();
  }
}

Scope Parameters::ScopeOf(const Template& called) const {
  Scope scope{.parameters = &workflow_};
  const auto passed = passed_.find(called.name);
  for (const Value& input : (*called.value)["inputs"]["parameters"].items) {
    const std::string& name = input["name"].text;
    scope.inputs[name] = passed != passed_.end() && passed->second.contains(name)
                             ? passed->second.at(name)
                             : ValueOf(input, &workflow_);
  }
  return scope;
}

}  // namespace wfsearch::argo
