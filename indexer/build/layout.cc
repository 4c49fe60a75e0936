#include "indexer/build/layout.h"

#include <algorithm>

namespace wfsearch {

Layout::Layout(const Grammar& grammar) : slots(static_cast<uint32_t>(grammar.reuses.size())) {
  const size_t count = grammar.variables.size();
  std::vector<Graph::Edge> owned;
  std::vector<Graph::Edge> edges;
  std::vector<uint32_t> times_used(count);
  owned.reserve(grammar.rules.size());
  for (const Rule& rule : grammar.rules) {
    owned.emplace_back(rule.head, owned.size());
    for (const Symbol symbol : rule.body) {
      if (symbol.kind() != Symbol::kVariable) continue;
      edges.emplace_back(rule.head, symbol.index());
      ++times_used[symbol.index()];
    }
  }
  const Graph rules_of(count, owned);
  const Components classes = FindComponents(Graph(count, edges), grammar.start);

  const auto is_atom = [&](uint32_t variable) {
    // A long body is not copied into many rules.
    constexpr size_t kShortBody = 16;
    const Rule& rule = grammar.rules[rules_of[variable].front()];
    return variable != grammar.start && rules_of[variable].size() == 1 && rule.Weight() == 1 &&
           rule.settings.empty() && (rule.body.size() <= kShortBody || times_used[variable] == 1) &&
           std::ranges::all_of(rule.body,
                               [](Symbol symbol) { return symbol.kind() == Symbol::kKeyword; });
  };
  node_of.resize(count);
  const auto place = [&](uint32_t variable) {
    node_of[variable] = slots + static_cast<uint32_t>(variables.size());
    variables.push_back(variable);
    for (const uint32_t rule : rules_of[variable]) {
      rules.push_back(&grammar.rules[rule]);
      heads.push_back(node_of[variable]);
    }
  };

  is_indirect.assign(slots, !grammar.calls.empty());
  for (const uint32_t call : grammar.calls) is_indirect[call] = false;
  first_rule.resize(slots);
  for (uint32_t slot = 0; slot < slots; ++slot) class_end.push_back(slot + 1);
  std::vector<uint32_t> atoms;
  for (uint32_t index = 0; index < classes.members.size(); ++index) {
    for (const uint32_t variable : classes.members[index]) {
      if (is_atom(variable)) {
        atoms.push_back(variable);
        continue;
      }
      first_rule.push_back(static_cast<uint32_t>(rules.size()));
      place(variable);
    }
    class_end.resize(first_rule.size(), static_cast<uint32_t>(first_rule.size()));
  }
  node_count = static_cast<uint32_t>(first_rule.size());
  rule_count = static_cast<uint32_t>(rules.size());
  first_rule.push_back(rule_count);
  for (const uint32_t atom : atoms) place(atom);

  edges.clear();
  for (uint32_t rule = 0; rule < rule_count; ++rule) {
    const auto first = static_cast<ptrdiff_t>(edges.size());
    for (const Symbol symbol : rules[rule]->body) {
      if (symbol.kind() != Symbol::kKeyword && NodeOf(symbol) < node_count)
        edges.emplace_back(rule, NodeOf(symbol));
    }
    std::sort(edges.begin() + first, edges.end());
  }
  children = Graph(rule_count, edges);
  edges.erase(std::ranges::unique(edges).begin(), edges.end());
  for (auto& [rule, node] : edges) std::swap(rule, node);
  uses = Graph(node_count, edges);
}

}  // namespace wfsearch
