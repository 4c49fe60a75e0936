#include "indexer/analysis/formulas.h"

#include <algorithm>

namespace wfsearch::analysis {
namespace {

// Bounds the depth of every recursion here.
constexpr size_t kMostVariables = 400;
// An entry of a table costs about as much as this many plain steps.
constexpr size_t kEntryWork = 8;

}  // namespace

Formulas::Formulas() : nodes_(2) {}

Formulas::Id Formulas::Make(uint32_t variable, Ids children) {
  if (!ok()) return kTrue;
  if (std::ranges::count(children, children[0]) == std::ssize(children)) return children[0];
  auto key = std::pair(variable, std::move(children));
  if (const auto found = ids_.find(key); found != ids_.end()) return found->second;

  auto& [variables, merged] = merged_;
  variables = {variable};
  Ids distinct = key.second;
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  for (const Id child : distinct) {
    if (child <= kTrue) continue;
    merged.clear();
    std::ranges::set_union(variables, VariablesOf(child), std::back_inserter(merged));
    variables.swap(merged);
  }
  if (variables.size() > kMostVariables) left_ = -1;
  if (!Spend(kEntryWork + variables.size())) return kTrue;
  nodes_.push_back({variable, key.second, variables});
  return ids_[std::move(key)] = static_cast<Id>(nodes_.size() - 1);
}

Formulas::Id Formulas::Switch(uint32_t variable, std::span<const Id> by_case) {
  uint32_t first = UINT32_MAX;
  size_t cases = 0;
  for (const Id f : by_case) {
    if (nodes_[f].variable < first) {
      first = nodes_[f].variable;
      cases = nodes_[f].children.size();
    }
  }
  if (!Spend(by_case.size() + cases)) return kTrue;
  if (variable < first) return Make(variable, {by_case.begin(), by_case.end()});
  Id result = kFalse;
  for (size_t i = 0; i < by_case.size() && Spend(by_case.size()); ++i) {
    Ids only(by_case.size(), kFalse);
    only[i] = kTrue;
    result = Select(Make(variable, std::move(only)), by_case[i], result);
  }
  return result;
}

Formulas::Id Formulas::Select(Id condition, Id yes, Id no) {
  if (condition == kTrue || yes == no) return yes;
  if (condition == kFalse) return no;
  if (yes == kTrue && no == kFalse) return condition;
  if (const auto found = selected_.find(std::tuple(condition, yes, no)); found != selected_.end())
    return found->second;
  const Node& top =
      nodes_[std::ranges::min({condition, yes, no}, {}, [&](Id f) { return nodes_[f].variable; })];
  if (!Spend(kEntryWork + top.children.size())) return kTrue;
  Ids children(top.children.size());
  for (size_t i = 0; i < children.size(); ++i) {
    children[i] = Select(Child(condition, top.variable, i), Child(yes, top.variable, i),
                         Child(no, top.variable, i));
  }
  const Id result = Make(top.variable, std::move(children));
  if (ok()) selected_[{condition, yes, no}] = result;
  return result;
}

Formulas::Id Formulas::Given(Id f, uint32_t variable, uint32_t which) {
  const Node& node = nodes_[f];
  if (node.variable == variable) return node.children[which];
  if (!std::ranges::binary_search(node.variables, variable)) return f;
  if (const auto found = given_.find(std::tuple(f, variable, which)); found != given_.end())
    return found->second;
  if (!Spend(kEntryWork + node.children.size())) return kTrue;
  Ids children = node.children;
  for (Id& child : children) child = Given(child, variable, which);
  const Id result = Make(node.variable, std::move(children));
  if (ok()) given_[{f, variable, which}] = result;
  return result;
}

Formulas::Id Formulas::Exists(Id f, const std::function<bool(uint32_t)>& is_free) {
  absl::flat_hash_map<Id, Id> done = {{kFalse, kFalse}, {kTrue, kTrue}};
  const auto visit = [&](const auto& self, Id id) -> Id {
    if (const auto found = done.find(id); found != done.end()) return found->second;
    const Node& node = nodes_[id];
    if (!Spend(kEntryWork + node.children.size())) return kTrue;
    Ids children = node.children;
    for (Id& child : children) child = self(self, child);
    Id result = kFalse;
    if (is_free(node.variable)) {
      for (const Id child : children) result = Or(result, child);
    } else {
      result = Make(node.variable, std::move(children));
    }
    return done[id] = result;
  };
  return visit(visit, f);
}

}  // namespace wfsearch::analysis
