#include "indexer/build/compile.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>

#include "common/base/bytes.h"
#include "common/text/unicode.h"
#include "indexer/build/chances.h"
#include "indexer/build/setting_marks.h"
#include "indexer/build/sharing.h"

namespace wfsearch {
namespace {

void SortUses(std::string& block) {
  const Skeleton skeleton(block.data());
  std::vector<Cost> least(skeleton.rule_count());
  for (uint32_t rule = 0; rule < least.size(); ++rule) least[rule] = skeleton.least_through(rule);
  for (uint32_t node = 0; node < skeleton.node_count(); ++node) {
    const std::span<const uint32_t> uses = skeleton.uses(node);
    std::ranges::sort(std::span(const_cast<uint32_t*>(uses.data()), uses.size()), {},
                      [&](uint32_t rule) { return std::pair(least[rule], rule); });
  }
}

std::string WriteSkeleton(const Layout& layout, const Costs& costs, const KeywordScores& scores,
                          const std::vector<double>& chances,
                          std::span<const Outline::Summary> reused) {
  std::vector<Skeleton::Node> nodes;
  nodes.reserve(layout.node_count + 1);
  for (uint32_t node = 0; node < layout.node_count; ++node) {
    nodes.push_back({costs.distance[node], layout.first_rule[node], layout.uses.first()[node],
                     layout.class_end[node], node < layout.slots && layout.is_indirect[node]});
  }
  MarkSettings(layout, costs, reused, nodes);
  nodes.push_back({0, layout.rule_count, layout.uses.first().back(), 0});
  std::vector<Skeleton::Rule> rules;
  rules.reserve(layout.rule_count + 1);
  for (uint32_t rule = 0; rule < layout.rule_count; ++rule) {
    const std::span<const uint32_t> children = layout.children[rule];
    rules.push_back({costs.reduced[rule], layout.heads[rule],
                     std::ranges::adjacent_find(children) != children.end(),
                     layout.children.first()[rule]});
  }
  rules.push_back({0, 0, 0, layout.children.first().back()});
  std::string block = JoinSections(std::array<std::string_view, Skeleton::kParts>{
      BytesOf(nodes), BytesOf(rules), BytesOf(layout.children.targets()),
      BytesOf(layout.uses.targets()), BytesOf(scores.occurrences), BytesOf(chances)});
  SortUses(block);
  return block;
}

std::string WriteOutline(const Grammar& grammar, std::string_view source, const Layout& layout,
                         const Costs& costs, const Graph& posting_terminals,
                         const Outline::Summary& summary) {
  StringTable<uint32_t>::Builder strings;
  strings.Add(grammar.title);
  strings.Add(grammar.file);
  strings.Add(source);
  strings.Add(grammar.about.summary);
  strings.Add(grammar.about.prose);
  strings.Add(grammar.about.link);
  std::vector<uint32_t> lines(layout.slots);
  for (uint32_t slot = 0; slot < layout.slots; ++slot) strings.Add("");
  bool has_steps = false;
  for (const uint32_t index : layout.variables) {
    const Variable& variable = grammar.variables[index];
    strings.Add(variable.name);
    lines.push_back(variable.line);
    has_steps |= !variable.step.empty() || !variable.file.empty();
  }

  absl::flat_hash_map<std::string_view, uint32_t> known = {{grammar.file, 1}};
  const auto shared = [&](std::string_view text) {
    const auto [place, added] = known.try_emplace(text);
    if (added) place->second = strings.Add(text);
    return place->second;
  };
  std::vector<Outline::Step> steps;
  if (has_steps) {
    steps.resize(layout.slots);
    for (const uint32_t index : layout.variables) {
      const Variable& variable = grammar.variables[index];
      steps.push_back(
          {shared(variable.step), shared(variable.file.empty() ? grammar.file : variable.file)});
    }
  }

  const bool has_conditions =
      std::ranges::any_of(grammar.rules, [](const Rule& rule) { return !rule.condition.empty(); });
  std::vector<Outline::Rule> rules;
  std::vector<Symbol> symbols;
  std::vector<uint32_t> conditions;
  std::vector<uint32_t> first_setting = {0};
  std::vector<Outline::RuleSetting> settings;
  for (const Rule* rule : layout.rules) {
    rules.push_back({static_cast<uint32_t>(symbols.size()), rule->number});
    for (const Symbol symbol : rule->body) {
      symbols.push_back(symbol.kind() == Symbol::kKeyword
                            ? symbol
                            : Symbol(Symbol::kVariable, layout.NodeOf(symbol)));
    }
    if (has_conditions) conditions.push_back(shared(rule->condition));
    for (const auto& [kind, name, value] : rule->settings)
      settings.push_back({static_cast<uint32_t>(kind), shared(name), shared(value)});
    first_setting.push_back(static_cast<uint32_t>(settings.size()));
  }
  if (settings.empty()) first_setting.clear();
  rules.push_back({static_cast<uint32_t>(symbols.size()), 0});

  std::vector<Outline::Terminal> terminals;
  terminals.reserve(grammar.keywords.size());
  for (const Keyword& keyword : grammar.keywords) {
    const auto field = static_cast<uint32_t>(keyword.field);
    terminals.push_back({Hash(Fold(keyword.text)) + field, strings.Add(keyword.text), field});
  }
  const auto unless_zero = [](const std::vector<double>& values) {
    return std::ranges::all_of(values, [](double value) { return value == 0; }) ? std::string_view()
                                                                                : BytesOf(values);
  };
  return JoinSections(std::array<std::string_view, Outline::kParts>{
      BytesOfOne(summary), BytesOf(rules), BytesOf(symbols), BytesOf(terminals),
      BytesOf(posting_terminals.first()), BytesOf(posting_terminals.targets()), BytesOf(lines),
      BytesOf(steps), BytesOf(conditions), BytesOf(first_setting), BytesOf(settings),
      unless_zero(costs.rule_excess), unless_zero(costs.best_excess), grammar.table,
      BytesOf(strings.ends), strings.bytes});
}

struct SharedPostings {
  std::vector<Posting> postings;
  Graph terminals;                // By posting.
  std::vector<uint32_t> numbers;  // By key.
};

// A real grammar has about ten keys for each posting that differs.
SharedPostings SharePostings(const KeywordScores& scores) {
  SharedPostings shared;
  shared.numbers.reserve(scores.keys.size());
  std::vector<uint32_t> first_keys;
  std::vector<Graph::Edge> terminals;
  Sharing sharing;
  std::string bytes;
  for (uint32_t key = 0; key < scores.keys.size(); ++key) {
    const Posting& posting = scores.postings[key];
    bytes.assign(BytesOfOne(posting)).append(BytesOf(scores.terminals[key]));
    const auto fresh = static_cast<uint32_t>(first_keys.size());
    shared.numbers.push_back(sharing.FindOrNote(bytes, fresh, [&](uint32_t number) {
      return BytesOfOne(shared.postings[number]) == BytesOfOne(posting) &&
             std::ranges::equal(scores.terminals[first_keys[number]], scores.terminals[key]);
    }));
    if (shared.numbers.back() != fresh) continue;
    first_keys.push_back(key);
    shared.postings.push_back(posting);
    for (const uint32_t terminal : scores.terminals[key]) terminals.emplace_back(fresh, terminal);
  }
  shared.postings.shrink_to_fit();
  shared.terminals = Graph(first_keys.size(), terminals);
  return shared;
}

}  // namespace

StatusOr<CompiledGrammar> Compile(const Grammar& grammar, std::string_view source, uint64_t etag,
                                  std::span<const CompiledGrammar* const> reused) {
  std::vector<Outline::Summary> below;
  uint32_t level = 0;
  for (const CompiledGrammar* part : reused) {
    below.push_back(Outline(part->outline.data()).summary());
    level = std::max(level, below.back().level + 1);
  }
  const Layout layout(grammar);
  ASSIGN_OR_RETURN(const Costs costs, ComputeCosts(layout, below));
  ASSIGN_OR_RETURN(KeywordScores scores, ScoreKeywords(grammar, layout, costs, reused));
  ASSIGN_OR_RETURN(const Chances chances, ComputeChances(layout, below));
  BoundKeywordChances(layout, chances, reused, scores);
  const Outline::Summary summary{
      .etag = etag,
      .best_low = static_cast<uint64_t>(costs.best),
      .best_high = static_cast<uint64_t>(costs.best >> 64),
      .best_log2_probability = Log2Of(costs.best) + costs.best_excess.back(),
      .log2_ending = chances.log2_ending,
      .level = level,
      .role = static_cast<uint32_t>(grammar.about.role),
      .family = grammar.about.family.empty() ? 0 : Hash(grammar.about.family)};

  SharedPostings shared = SharePostings(scores);
  const auto storage = std::make_shared<std::tuple<std::string, std::string, std::vector<Posting>>>(
      WriteSkeleton(layout, costs, scores, chances.of_rule, below),
      WriteOutline(grammar, source, layout, costs, shared.terminals, summary),
      std::move(shared.postings));
  auto& [skeleton, outline, postings] = *storage;
  const auto occurrences = Section<uint32_t>(skeleton.data(), Skeleton::kOccurrences);
  for (Posting& posting : postings) {
    posting.occurrences = static_cast<uint32_t>(
        reinterpret_cast<const char*>(&occurrences[posting.occurrences]) - skeleton.data());
  }
  CompiledGrammar compiled{.id = grammar.id,
                           .is_module = grammar.is_module,
                           .reuses = grammar.reuses,
                           .keys = KeyList(std::move(scores.keys)),
                           .numbers = std::move(shared.numbers),
                           .postings = postings,
                           .skeleton = skeleton,
                           .outline = outline,
                           .storage = storage};
  for (const auto& [key, value] : grammar.labels)
    compiled.labels.push_back(std::string(key).append(1, '\0').append(value));
  for (const auto& [key, value] : grammar.about.facets) {
    // A label that the user set wins.
    if (!grammar.labels.contains(key))
      compiled.facets.push_back(std::string(key).append(1, '\0').append(value));
  }
  return compiled;
}

}  // namespace wfsearch
