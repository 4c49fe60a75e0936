#include "tests/reference/score.h"

#include <numeric>

namespace wfsearch::reference {

bool Solver::Insert(Table& table, Pair pair) const {
  const auto beats = [&](const Pair& a, const Pair& b) {
    return a.cost <= b.cost && (variant_.optimized ? (b.set & ~a.set) == 0 : a.set == b.set);
  };
  for (const Pair& other : table) {
    if (beats(other, pair)) return false;
  }
  std::erase_if(table, [&](const Pair& other) { return beats(pair, other); });
  table.push_back(pair);
  return true;
}

std::vector<Solver::Table> Solver::Tables(size_t position) {
  const Entry& entry = repository_.entries()[position];
  const Grammar& grammar = entry.grammar;
  std::vector<Table> reused;
  for (const size_t part : entry.reused) {
    reused.push_back(terms_.empty() ? Table{{0, repository_.entries()[part].best}}
                                    : StartTable(part));
  }
  std::vector<Set> sets;
  for (const int keyword : entry.keywords) sets.push_back(SetOf(terms_, keyword));

  std::vector<Table> tables(grammar.variables.size());
  Table product;
  Table next;
  bool matched = false;
  const auto apply = [&](const std::vector<uint32_t>& rules) {
    bool changed = false;
    for (const uint32_t index : rules) {
      const Rule& rule = grammar.rules[index];
      product.assign(1, {0, variant_.scores ? entry.costs[index] : 0});
      for (const Symbol symbol : rule.body)
        product[0].set |= symbol.kind() == Symbol::kKeyword ? sets[symbol.index()] : 0;
      for (const Symbol symbol : rule.body) {
        if (symbol.kind() == Symbol::kKeyword) continue;
        next.clear();
        for (const Pair& left : product) {
          for (const Pair& right :
               (symbol.kind() == Symbol::kReuse ? reused : tables)[symbol.index()]) {
            Insert(next, {left.set | right.set, left.cost + right.cost});
          }
        }
        product.swap(next);
      }
      for (const Pair& pair : product) {
        changed |= Insert(tables[rule.head], pair);
        // In a proper grammar, a match anywhere is a match of the start.
        matched |= !variant_.scores && pair.set == All(terms_.size());
      }
      if (matched) return false;
    }
    return changed;
  };
  if (variant_.optimized) {
    for (size_t i = 0; i < entry.classes.size() && !matched; ++i) {
      while (apply(entry.classes[i]) && entry.recursive[i]) {
      }
    }
  } else {
    std::vector<uint32_t> rules(grammar.rules.size());
    std::iota(rules.begin(), rules.end(), 0);
    while (apply(rules)) {
    }
  }
  if (matched) tables[grammar.start] = {{All(terms_.size()), 0}};
  return tables;
}

Solver::Table Solver::StartTable(size_t position) {
  if (const auto known = shared_.find(position); known != shared_.end()) return known->second;
  Table table = Tables(position)[repository_.entries()[position].grammar.start];
  if (variant_.shares) shared_[position] = table;
  return table;
}

std::optional<Cost> Solver::Solve(size_t position) {
  for (const Pair& pair : StartTable(position)) {
    if (pair.set == All(terms_.size()))
      return variant_.scores ? static_cast<Cost>(pair.cost - repository_.entries()[position].best)
                             : 0;
  }
  return std::nullopt;
}

}  // namespace wfsearch::reference
