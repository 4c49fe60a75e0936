#include "indexer/analysis/call_graph.h"

#include <algorithm>

namespace wfsearch::analysis {

const flow::Input* LinkedUnit::FindInput(const std::string& name) const {
  const auto found = inputs.find(name);
  return found == inputs.end() ? nullptr : found->second;
}

std::optional<uint32_t> LinkedUnit::FindCall(uint32_t number) const {
  const auto found = calls.find(number);
  return found == calls.end() ? std::nullopt : std::optional(found->second);
}

CallGraph::CallGraph(flow::Files& files) {
  for (auto& [path, file] : files) {
    if (!file.status.ok()) continue;
    for (const flow::Unit& unit : file.units) {
      if (numbers_.try_emplace(unit.id, units_.size()).second) {
        units_.push_back({&unit, &path, file.dialect});
      } else {
        file.warnings.push_back(fmt::format("{}:{}: '{}' is defined twice; the first is used", path,
                                            unit.line, unit.id));
      }
    }
  }
  std::vector<Graph::Edge> calls;
  for (uint32_t number = 0; number < size(); ++number) {
    LinkedUnit& linked = units_[number];
    for (const flow::Input& input : linked.unit->inputs)
      linked.inputs.try_emplace(input.name, &input);
    AddSites(linked.unit->body, Site::kNone, false, linked);
    for (const Site& site : linked.sites) {
      if (site.callee != Site::kNone) calls.emplace_back(number, site.callee);
    }
  }
  if (!units_.empty()) cycles_ = FindComponents(Graph(units_.size(), calls));
}

bool CallGraph::IsRecursive(uint32_t number) const {
  return std::ranges::any_of(units_[number].sites, [&](const Site& site) {
    return site.callee != Site::kNone && InOneCycle(site.callee, number);
  });
}

void CallGraph::AddSites(const std::vector<flow::Statement>& body, uint32_t parent,
                         bool in_otherwise, LinkedUnit& linked) const {
  for (const flow::Statement& statement : body) {
    const auto index = static_cast<uint32_t>(linked.sites.size());
    linked.sites.push_back({&statement, parent, in_otherwise});
    if (statement.kind == flow::Statement::Kind::kCall) {
      linked.calls.try_emplace(statement.call.number, index);
      if (const auto callee = numbers_.find(statement.call.unit); callee != numbers_.end())
        linked.sites.back().callee = callee->second;
    }
    AddSites(statement.body, index, false, linked);
    AddSites(statement.otherwise, index, true, linked);
  }
}

const flow::Argument* FindArgument(const flow::Call& call, const std::string& name) {
  const auto found = std::ranges::find(call.arguments, name, &flow::Argument::name);
  return found == call.arguments.end() ? nullptr : &*found;
}

}  // namespace wfsearch::analysis
