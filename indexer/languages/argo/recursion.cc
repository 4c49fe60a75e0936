#include "indexer/languages/argo/recursion.h"

#include "common/base/graph.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {

bool IsConditional(const Value& step) {
  const std::string& when = step["when"].text;
  // A test of a status may always hold, since steps are taken to succeed.
  return HasTags(when) && when.find("status") == std::string::npos;
}

Recursions::Recursions(const Source& source, Targets& targets) {
  std::vector<const Template*> templates;
  const auto number_of = [&](const Template* found) {
    const auto [place, added] = numbers_.try_emplace(found, templates.size());
    if (added) templates.push_back(found);
    return place->second;
  };
  for (const Resource& resource : source.resources) {
    for (const Template& own : resource.templates) number_of(&own);
  }
  std::vector<Graph::Edge> calls;
  for (uint32_t number = 0; number < templates.size(); ++number) {
    const Template& caller = *templates[number];
    std::vector<const Template*> callees;
    if (caller.child != nullptr) callees = targets.Starts(*caller.child);
    for (const Value* step : TasksOf(*caller.value)) {
      if (!IsConditional(*step)) callees.push_back(targets.Written(*step, *caller.owner));
    }
    for (const Template* callee : callees) {
      if (callee != nullptr) calls.emplace_back(number, number_of(callee));
    }
  }
  if (!templates.empty()) cycles_ = FindComponents(Graph(templates.size(), calls)).component_of;
}

bool Recursions::AreInOneCycle(const Template* caller, const Template* callee) const {
  const auto from = numbers_.find(caller);
  const auto to = numbers_.find(callee);
  return from != numbers_.end() && to != numbers_.end() &&
         cycles_[from->second] == cycles_[to->second];
}

}  // namespace wfsearch::argo
