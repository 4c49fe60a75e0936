#include "tests/reference/negation.h"

#include <algorithm>

#include "tests/reference/score.h"

namespace wfsearch::reference {
namespace {

using Chances = std::vector<long double>;  // Of holding exactly each set.

Chances Together(const Chances& left, const Chances& right) {
  Chances both(left.size());
  for (Set a = 0; a < left.size(); ++a) {
    for (Set b = 0; left[a] > 0 && b < right.size(); ++b) both[a | b] += left[a] * right[b];
  }
  return both;
}

}  // namespace

bool NegatedQuery::Accepts(Set held) const {
  const auto holds = [&](Set set) { return (held & set) == set; };
  return holds(wanted) && std::ranges::none_of(forbidden, holds);
}

std::optional<Cost> BestCost(const Repository& repository, size_t position,
                             const NegatedQuery& query) {
  const Entry& entry = repository.entries()[position];
  const std::vector<Solver::Table> tables =
      Solver(repository, repository.Numbers(query.words), kScore).Tables(position);
  std::optional<Cost> best;
  for (const auto& [set, total] : tables[entry.grammar.start]) {
    const auto cost = static_cast<Cost>(total - entry.best);
    if (query.Accepts(set)) best = std::min(best.value_or(cost), cost);
  }
  return best;
}

std::optional<double> Probability(const Grammar& grammar, const NegatedQuery& query) {
  const Chances none(All(query.words.size()) + 1);
  std::vector<Chances> chances(grammar.variables.size(), none);
  for (int round = 0; round < 300; ++round) {
    std::vector<Chances> next(chances.size(), none);
    for (const Rule& rule : grammar.rules) {
      Set own = 0;
      for (const Symbol symbol : rule.body) {
        if (symbol.kind() == Symbol::kKeyword)
          own |= SetOf(query.words, grammar.keywords[symbol.index()].text);
      }
      Chances body = none;
      body[own] = rule.probability;
      for (const Symbol symbol : rule.body) {
        if (symbol.kind() == Symbol::kVariable) body = Together(body, chances[symbol.index()]);
      }
      for (Set set = 0; set < body.size(); ++set) next[rule.head][set] += body[set];
    }
    if (next != chances) {
      chances = std::move(next);
      continue;
    }
    long double accepted = 0;
    long double ending = 0;
    for (Set set = 0; set < none.size(); ++set) {
      ending += chances[grammar.start][set];
      if (query.Accepts(set)) accepted += chances[grammar.start][set];
    }
    return static_cast<double>(accepted / ending);
  }
  return std::nullopt;
}

}  // namespace wfsearch::reference
