#include "common/grammar/validate.h"

#include <algorithm>
#include <cmath>

#include "common/base/graph.h"
#include "common/base/limits.h"
#include "common/grammar/link.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

constexpr uint32_t kDropped = UINT32_MAX;

std::string Place(const Grammar& grammar, uint32_t line) {
  std::string place = grammar.file;
  if (!place.empty()) place += line > 0 ? fmt::format(":{}: ", line) : ": ";
  if (grammar.id != grammar.file) place += fmt::format("grammar '{}': ", grammar.id);
  return place;
}

Status SetProbabilities(Grammar& grammar, uint32_t head, std::span<const uint32_t> rules) {
  const Variable& variable = grammar.variables[head];
  const auto place = [&] { return Place(grammar, variable.line); };
  if (rules.empty())
    return Invalid("{}variable {} is undefined: it has no rule", place(), variable.name);
  double sum = 0;
  size_t given = 0;
  for (const uint32_t index : rules) {
    const Rule& rule = grammar.rules[index];
    for (const double value : {rule.probability, rule.weight}) {
      if (value >= 0 && value <= 1) continue;
      return Invalid("{}rule r{} of {} has {}, but probabilities and weights lie in (0, 1]",
                     Place(grammar, rule.line), rule.number, variable.name, value);
    }
    sum += rule.probability;
    given += rule.probability > 0 ? 1 : 0;
  }
  if (given != 0 && given != rules.size()) {
    return Invalid("{}some rules of {} have a probability and some do not", place(), variable.name);
  }
  constexpr double kRounding = 1e-12;
  if (given != 0 && std::abs(sum - 1) > 0.01 + kRounding) {
    return Invalid("{}the probabilities of {} sum to {:g}, not 1", place(), variable.name, sum);
  }
  // Leaving rounding alone makes a second normalization change nothing.
  if (std::abs(sum - 1) <= kRounding) return OkStatus();
  for (const uint32_t index : rules) {
    double& probability = grammar.rules[index].probability;
    probability = given == 0 ? 1.0 / static_cast<double>(rules.size()) : probability / sum;
  }
  return OkStatus();
}

Status CheckProductive(const Grammar& grammar) {
  std::vector<Graph::Edge> edges;
  std::vector<uint32_t> waiting(grammar.rules.size());
  std::vector<uint32_t> ready;
  for (uint32_t rule = 0; rule < grammar.rules.size(); ++rule) {
    for (const Symbol symbol : grammar.rules[rule].body) {
      if (symbol.kind() != Symbol::kVariable) continue;
      edges.emplace_back(symbol.index(), rule);
      ++waiting[rule];
    }
    if (waiting[rule] == 0) ready.push_back(rule);
  }
  const Graph uses(grammar.variables.size(), edges);
  std::vector<bool> productive(grammar.variables.size());
  while (!ready.empty()) {
    const uint32_t head = grammar.rules[ready.back()].head;
    ready.pop_back();
    if (productive[head]) continue;
    productive[head] = true;
    for (const uint32_t rule : uses[head]) {
      if (--waiting[rule] == 0) ready.push_back(rule);
    }
  }
  if (std::find(productive.begin(), productive.end(), false) == productive.end()) return OkStatus();

  // Blame a variable on the cycle itself, not one that merely leads there.
  for (auto& [from, to] : edges) to = std::exchange(from, grammar.rules[to].head);
  const Components classes = FindComponents(Graph(productive.size(), edges));
  const Variable& stuck = grammar.variables[*std::ranges::find_if(
      classes.members.targets(), [&](uint32_t variable) { return !productive[variable]; })];
  return Invalid("{}{} is unproductive: it recurses with no way out, so no run can end",
                 Place(grammar, stuck.line), stuck.step.empty() ? stuck.name : stuck.step);
}

// Removes the items marked kDropped, and gives the others their new index.
template <typename Item>
void Compact(std::vector<Item>& items, std::vector<uint32_t>& indexes) {
  uint32_t kept = 0;
  for (size_t i = 0; i < items.size(); ++i) {
    if (indexes[i] == kDropped) continue;
    if (kept != i) items[kept] = std::move(items[i]);
    indexes[i] = kept++;
  }
  items.resize(kept);
}

void DropUnreachable(Grammar& grammar, const Graph& rules_of, std::vector<std::string>& warnings) {
  std::vector<uint32_t> indexes[] = {std::vector(grammar.variables.size(), kDropped),
                                     std::vector(grammar.keywords.size(), kDropped),
                                     std::vector(grammar.reuses.size(), kDropped)};
  std::vector<uint32_t>& variables = indexes[Symbol::kVariable];
  std::vector<uint32_t> open = {grammar.start};
  variables[grammar.start] = 0;
  while (!open.empty()) {
    const uint32_t head = open.back();
    open.pop_back();
    for (const uint32_t rule : rules_of[head]) {
      for (const Symbol symbol : grammar.rules[rule].body) {
        const bool is_new = std::exchange(indexes[symbol.kind()][symbol.index()], 0) == kDropped;
        if (is_new && symbol.kind() == Symbol::kVariable) open.push_back(symbol.index());
      }
    }
  }
  if (const auto dropped = std::ranges::count(variables, kDropped); dropped > 0) {
    const Variable& first =
        grammar.variables[std::ranges::find(variables, kDropped) - variables.begin()];
    warnings.push_back(fmt::format("{}dropped {}{}: unreachable from the start",
                                   Place(grammar, first.line), first.name,
                                   dropped > 1 ? fmt::format(" and {} more", dropped - 1) : ""));
  }
  Compact(grammar.variables, variables);
  Compact(grammar.keywords, indexes[Symbol::kKeyword]);
  bool rules_have_all_calls = true;
  for (const uint32_t call : grammar.calls)
    rules_have_all_calls &= std::exchange(indexes[Symbol::kReuse][call], 0) != kDropped;
  Compact(grammar.reuses, indexes[Symbol::kReuse]);
  for (uint32_t& call : grammar.calls) call = indexes[Symbol::kReuse][call];
  std::ranges::sort(grammar.calls);
  grammar.calls.erase(std::ranges::unique(grammar.calls).begin(), grammar.calls.end());
  // If a call is in no rule, only this list keeps it through a second normalization.
  if (rules_have_all_calls && grammar.calls.size() == grammar.reuses.size()) grammar.calls.clear();
  grammar.start = variables[grammar.start];
  std::erase_if(grammar.rules, [&](const Rule& rule) { return variables[rule.head] == kDropped; });
  for (Rule& rule : grammar.rules) {
    rule.head = variables[rule.head];
    for (Symbol& symbol : rule.body)
      symbol = {symbol.kind(), indexes[symbol.kind()][symbol.index()]};
  }
}

Status NormalizeAbout(About& about) {
  if (about.summary.size() > limits::kSummaryBytes)
    return Invalid("the summary is longer than the limit of {} bytes", limits::kSummaryBytes);
  if (Printable(about.summary) != about.summary)
    return Invalid("the summary is not one line of UTF-8 without control characters");
  if (about.prose.size() > limits::kProseBytes)
    return Invalid("the prose is longer than the limit of {} bytes", limits::kProseBytes);
  if (!IsUtf8(about.prose)) return Invalid("the prose is not UTF-8");
  RETURN_IF_ERROR(CheckLink(about.link));
  if (about.family.size() > 2 * limits::kIdBytes || !IsUtf8(about.family))
    return Invalid("the family is not UTF-8 of at most {} bytes", 2 * limits::kIdBytes);
  std::ranges::sort(about.facets);
  about.facets.erase(std::ranges::unique(about.facets).begin(), about.facets.end());
  if (about.facets.size() > limits::kFacets)
    return Invalid("more facets than the limit of {}", limits::kFacets);
  for (const auto& [key, value] : about.facets) {
    RETURN_IF_ERROR(CheckName("facet key", key, limits::kNameBytes));
    RETURN_IF_ERROR(CheckName("facet value", value, limits::kIdBytes));
  }
  return OkStatus();
}

}  // namespace

Status CheckName(std::string_view what, std::string_view name, size_t most_bytes) {
  if (name.empty()) return Invalid("the {} is empty", what);
  if (name.size() > most_bytes)
    return Invalid("the {} is longer than the limit of {} bytes", what, most_bytes);
  if (Printable(name) != name) {
    return Invalid("the {} '{}' holds a control character or is not UTF-8", what, Printable(name));
  }
  return OkStatus();
}

Status CheckLabels(const Labels& labels) {
  if (labels.size() > limits::kLabels)
    return Invalid("more labels than the limit of {}", limits::kLabels);
  for (const auto& [key, value] : labels) {
    RETURN_IF_ERROR(CheckName("label key", key, limits::kNameBytes));
    if (!value.empty()) {
      RETURN_IF_ERROR(CheckName("label value", value, limits::kIdBytes));
    }
  }
  return OkStatus();
}

Status Normalize(Grammar& grammar, std::vector<std::string>& warnings) {
  Status named = CheckName("id", grammar.id, limits::kIdBytes);
  named.Update(CheckLabels(grammar.labels));
  named.Update(NormalizeAbout(grammar.about));
  if (!named.ok()) return Invalid("{}{}", Place(grammar, 0), Message(named));
  if (grammar.rules.empty()) return Invalid("{}there are no rules", Place(grammar, 0));
  if (grammar.Size() + grammar.calls.size() > limits::kGrammarSize) {
    return Invalid("{}more rules and symbols than the limit of {}", Place(grammar, 0),
                   limits::kGrammarSize);
  }
  std::vector<Graph::Edge> heads;
  heads.reserve(grammar.rules.size());
  uint32_t number = 0;
  for (Rule& rule : grammar.rules) {
    if (rule.number == 0) rule.number = number + 1;
    if (rule.number <= number)
      return Invalid("{}rule numbers must rise, and r{} does not", Place(grammar, 0), rule.number);
    number = rule.number;
    heads.emplace_back(rule.head, heads.size());
  }
  const Graph rules_of(grammar.variables.size(), heads);
  for (uint32_t head = 0; head < rules_of.size(); ++head) {
    RETURN_IF_ERROR(SetProbabilities(grammar, head, rules_of[head]));
  }
  RETURN_IF_ERROR(CheckProductive(grammar));
  DropUnreachable(grammar, rules_of, warnings);
  return OkStatus();
}

}  // namespace wfsearch
