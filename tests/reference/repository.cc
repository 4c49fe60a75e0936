#include "tests/reference/repository.h"

#include "common/base/graph.h"
#include "common/grammar/validate.h"
#include "tests/reference/score.h"
#include "tests/support/temp_dir.h"

namespace wfsearch::reference {

void Repository::Add(Grammar grammar) {
  std::vector<std::string> warnings;
  Must(Normalize(grammar, warnings));
  positions_[grammar.id] = entries_.size();
  Entry& entry = entries_.emplace_back();
  for (const Keyword& keyword : grammar.keywords)
    entry.keywords.push_back(numbers_.try_emplace(keyword.text, numbers_.size()).first->second);
  for (const std::string& id : grammar.reuses) entry.reused.push_back(Position(id));
  std::vector<Graph::Edge> edges;
  for (const Rule& rule : grammar.rules) {
    entry.costs.push_back(CostOf(rule.Weight()));
    for (const Symbol symbol : rule.body) {
      if (symbol.kind() == Symbol::kVariable) edges.emplace_back(rule.head, symbol.index());
    }
  }
  const Components components = FindComponents(Graph(grammar.variables.size(), edges));
  entry.classes.resize(components.members.size());
  entry.recursive.resize(components.members.size());
  for (auto rule = static_cast<uint32_t>(grammar.rules.size()); rule-- > 0;) {
    entry.classes[components.component_of[grammar.rules[rule].head]].push_back(rule);
  }
  for (const auto& [head, child] : edges) {
    if (components.component_of[head] == components.component_of[child])
      entry.recursive[components.component_of[head]] = true;
  }
  entry.grammar = std::move(grammar);
  entry.best =
      Solver(*this, {}, kOptScore).Tables(entries_.size() - 1)[entry.grammar.start].front().cost;
}

Terms Repository::Numbers(const std::vector<std::string>& words) const {
  Terms terms;
  for (const std::string& word : words)
    terms.push_back(numbers_.contains(word) ? numbers_.at(word)
                                            : static_cast<int>(numbers_.size()));
  return terms;
}

Grammar Repository::Flatten(size_t position) const {
  Grammar flat{.id = entries_[position].grammar.id, .start = entries_[position].grammar.start};
  std::map<size_t, uint32_t> offsets;
  std::vector<size_t> open;
  const auto offset_of = [&](size_t part) {
    if (offsets.try_emplace(part, flat.variables.size()).second) {
      const auto& variables = entries_[part].grammar.variables;
      flat.variables.insert(flat.variables.end(), variables.begin(), variables.end());
      open.push_back(part);
    }
    return offsets[part];
  };
  for (offset_of(position); !open.empty();) {
    const Entry& entry = entries_[open.back()];
    const uint32_t offset = offsets[open.back()];
    open.pop_back();
    for (Rule rule : entry.grammar.rules) {
      rule.head += offset;
      for (Symbol& symbol : rule.body) {
        if (symbol.kind() == Symbol::kVariable) {
          symbol = {Symbol::kVariable, offset + symbol.index()};
        } else if (symbol.kind() == Symbol::kKeyword) {
          symbol = {Symbol::kKeyword, flat.keywords.size() + symbol.index()};
        } else {
          const size_t part = entry.reused[symbol.index()];
          symbol = {Symbol::kVariable, offset_of(part) + entries_[part].grammar.start};
        }
      }
      flat.rules.push_back(std::move(rule));
    }
    flat.keywords.insert(flat.keywords.end(), entry.grammar.keywords.begin(),
                         entry.grammar.keywords.end());
  }
  return flat;
}

}  // namespace wfsearch::reference
