#include "tests/reference/baseline.h"

#include <array>
#include <bit>

#include "common/base/graph.h"

namespace wfsearch::reference {
namespace {

constexpr uint32_t kNone = UINT32_MAX;

// At most two symbols; the keywords of the original rule are given by their set.
struct ShortRule {
  uint32_t head;
  Set keywords;
  std::array<uint32_t, 2> body;
};

std::vector<ShortRule> Binarize(const Grammar& grammar, const std::vector<std::string>& terms,
                                uint32_t& variables) {
  std::vector<ShortRule> rules;
  variables = static_cast<uint32_t>(grammar.variables.size());
  for (const Rule& rule : grammar.rules) {
    ShortRule current{rule.head, 0, {kNone, kNone}};
    for (const Symbol symbol : rule.body) {
      if (symbol.kind() == Symbol::kKeyword) {
        current.keywords |= SetOf(terms, grammar.keywords[symbol.index()].text);
        continue;
      }
      if (current.body[1] != kNone) {
        rules.push_back({variables, 0, current.body});
        current.body = {variables++, kNone};
      }
      current.body[current.body[0] == kNone ? 0 : 1] = symbol.index();
    }
    rules.push_back(current);
  }
  return rules;
}

// The chance of ending with no keyword in `avoided`.
std::optional<long double> Avoiding(const Grammar& grammar, const std::vector<Set>& sets,
                                    Set avoided) {
  std::vector<long double> chances(grammar.variables.size());
  for (int round = 0; round < 1500; ++round) {
    std::vector<long double> next(chances.size());
    for (const Rule& rule : grammar.rules) {
      long double product = rule.probability;
      for (const Symbol symbol : rule.body) {
        product *= symbol.kind() == Symbol::kVariable      ? chances[symbol.index()]
                   : (sets[symbol.index()] & avoided) == 0 ? 1
                                                           : 0;
      }
      next[rule.head] += product;
    }
    if (next == chances) return chances[grammar.start];
    chances = next;
  }
  return std::nullopt;
}

}  // namespace

bool BaselineMatch(const Grammar& grammar, const std::vector<std::string>& terms) {
  uint32_t variables = 0;
  const Set sets = All(terms.size()) + 1;
  // The symbol (M, X) of the intersection derives what M does with exactly the terms X.
  std::vector<uint32_t> heads;
  std::vector<uint32_t> waiting;
  std::vector<Graph::Edge> uses;
  std::vector<uint32_t> ready;
  for (const ShortRule& rule : Binarize(grammar, terms, variables)) {
    for (Set left = 0; left < (rule.body[0] == kNone ? 1 : sets); ++left) {
      for (Set right = 0; right < (rule.body[1] == kNone ? 1 : sets); ++right) {
        const auto number = static_cast<uint32_t>(heads.size());
        heads.push_back(rule.head * sets + (rule.keywords | left | right));
        waiting.push_back((rule.body[0] != kNone ? 1 : 0) + (rule.body[1] != kNone ? 1 : 0));
        if (rule.body[0] != kNone) uses.emplace_back(rule.body[0] * sets + left, number);
        if (rule.body[1] != kNone) uses.emplace_back(rule.body[1] * sets + right, number);
        if (waiting.back() == 0) ready.push_back(number);
      }
    }
  }
  const Graph used_in(size_t{variables} * sets, uses);
  std::vector<bool> productive(used_in.size());
  while (!ready.empty()) {
    const uint32_t head = heads[ready.back()];
    ready.pop_back();
    if (productive[head]) continue;
    productive[head] = true;
    for (const uint32_t rule : used_in[head]) {
      if (--waiting[rule] == 0) ready.push_back(rule);
    }
  }
  return productive[grammar.start * sets + All(terms.size())];
}

std::optional<double> Probability(const Grammar& grammar, const std::vector<std::string>& terms) {
  std::vector<Set> sets;
  for (const Keyword& keyword : grammar.keywords) sets.push_back(SetOf(terms, keyword.text));
  long double sum = 0;
  long double ending = 0;
  for (Set avoided = 0; avoided <= All(terms.size()); ++avoided) {
    const std::optional<long double> chance = Avoiding(grammar, sets, avoided);
    if (!chance) return std::nullopt;
    if (avoided == 0) ending = *chance;
    sum += std::popcount(avoided) % 2 == 0 ? *chance : -*chance;
  }
  return sum / ending > 1e-8 ? std::optional(static_cast<double>(sum / ending)) : std::nullopt;
}

}  // namespace wfsearch::reference
