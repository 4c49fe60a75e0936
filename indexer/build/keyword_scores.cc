#include "indexer/build/keyword_scores.h"

#include <algorithm>
#include <tuple>

#include "common/base/limits.h"
#include "common/text/keys.h"
#include "indexer/build/relevance.h"
#include "indexer/build/sharing.h"

namespace wfsearch {
namespace {

using Occurrence = Skeleton::Occurrence;

// One reason that the grammar holds a key: a terminal of its own, or a slot's posting.
struct Holder {
  std::string_view key;
  uint32_t index;
  const Posting* reused;
  uint64_t start = 0;  // The key's first bytes, which settle most comparisons.
};

void SortByKey(std::vector<Holder>& holders) {
  for (Holder& holder : holders) {
    for (size_t i = 0; i < sizeof holder.start; ++i)
      holder.start = holder.start << 8 | (i < holder.key.size() ? uint8_t(holder.key[i]) : 0);
  }
  std::ranges::stable_sort(holders, [](const Holder& left, const Holder& right) {
    return left.start != right.start ? left.start < right.start : left.key < right.key;
  });
}

// The rules that each terminal occurs in, seeing through atoms.
Graph RulesOfTerminals(const Grammar& grammar, const Layout& layout) {
  std::vector<Graph::Edge> edges;
  std::vector<uint32_t> last_rule(grammar.keywords.size(), UINT32_MAX);
  for (uint32_t rule = 0; rule < layout.rule_count; ++rule) {
    const auto add = [&](Symbol terminal) {
      if (std::exchange(last_rule[terminal.index()], rule) != rule)
        edges.emplace_back(terminal.index(), rule);
    };
    for (const Symbol symbol : layout.rules[rule]->body) {
      if (symbol.kind() == Symbol::kKeyword) {
        add(symbol);
      } else if (const uint32_t node = layout.NodeOf(symbol); node >= layout.node_count) {
        std::ranges::for_each(layout.rules[layout.rule_count + node - layout.node_count]->body,
                              add);
      }
    }
  }
  return {grammar.keywords.size(), edges};
}

Relevance::Sizes SizesOf(const Grammar& grammar, const Layout& layout) {
  double own = 0;
  double copied = 0;
  double copies = 0;
  for (const Keyword& keyword : grammar.keywords) ++(keyword.depth == 0 ? own : copied);
  for (uint32_t slot = 0; slot < layout.slots; ++slot) {
    ++(layout.is_indirect[slot] ? copied : own);
    if (!layout.InRules(slot)) ++copies;
  }
  return {std::max(own, 1.0), std::max(copied / std::max(copies, 1.0), 1.0)};
}

Status TooMany() {
  return Invalid("it holds more words than the limit of {}, counting what it reuses",
                 limits::kGrammarKeys);
}

}  // namespace

StatusOr<KeywordScores> ScoreKeywords(const Grammar& grammar, const Layout& layout,
                                      const Costs& costs,
                                      std::span<const CompiledGrammar* const> reused) {
  std::vector<KeywordKeys> own;
  own.reserve(grammar.keywords.size());
  std::vector<Holder> holders;
  for (const Keyword& keyword : grammar.keywords) {
    own.push_back(KeysOf(keyword));
    for (const std::string& key : own.back().keys)
      holders.push_back({key, static_cast<uint32_t>(own.size() - 1), nullptr});
    if (holders.size() > limits::kGrammarKeys) return TooMany();
  }
  for (uint32_t slot = 0; slot < reused.size(); ++slot) {
    if (!layout.InRules(slot)) continue;
    for (uint32_t key = 0; key < reused[slot]->keys.size(); ++key)
      holders.push_back({reused[slot]->keys[key], slot, &reused[slot]->PostingOf(key)});
    if (holders.size() > limits::kGrammarKeys) return TooMany();
  }
  SortByKey(holders);

  const Graph rules_of = RulesOfTerminals(grammar, layout);
  const Relevance::Sizes sizes = SizesOf(grammar, layout);
  KeywordScores scores;
  scores.postings.reserve(holders.size() / 2);
  Sharing lists;
  std::vector<Occurrence> list;
  std::vector<Graph::Edge> terminals;
  std::vector<uint64_t> found;
  for (auto holder = holders.begin(); holder != holders.end();) {
    const std::string_view key = holder->key;
    Posting posting{.cost = kNever};
    Relevance relevance(sizes);
    found.clear();
    const auto occurs = [&](uint32_t place, Cost cost, bool on_best_tree) {
      found.push_back(uint64_t{Occurrence::Coarse(cost)} << 32 | place);
      posting.cost = std::min(posting.cost, cost);
      if (on_best_tree) posting.on_best_tree = 1;
    };
    for (; holder != holders.end() && holder->key == key; ++holder) {
      const uint32_t index = holder->index;
      if (holder->reused != nullptr) {
        relevance.AddReused(holder->reused->relevance, layout.is_indirect[index]);
        occurs(Occurrence::kSlot | index, Add(costs.distance[index], holder->reused->cost),
               costs.on_best_tree[index] && holder->reused->on_best_tree);
        continue;
      }
      relevance.AddKeyword(grammar.keywords[index], own[index].words);
      terminals.emplace_back(scores.keys.size(), index);
      for (const uint32_t rule : rules_of[index]) {
        const uint32_t head = layout.heads[rule];
        occurs(rule, Add(costs.distance[head], costs.reduced[rule]),
               costs.on_best_tree[head] && costs.best_rule[head] == rule);
      }
    }
    if (key != kAnythingKey) posting.relevance = relevance.Value();
    std::ranges::sort(found);
    found.erase(std::ranges::unique(found).begin(), found.end());
    list.clear();
    for (const uint64_t packed : found)
      list.push_back({static_cast<uint32_t>(packed >> 32), static_cast<uint32_t>(packed)});
    list.push_back({Occurrence::kEnd, 0});
    const auto end = static_cast<uint32_t>(scores.occurrences.size());
    posting.occurrences = lists.FindOrNote(BytesOf(list), end, [&](uint32_t first) {
      return BytesOf(scores.occurrences)
          .substr(first * sizeof(Occurrence))
          .starts_with(BytesOf(list));
    });
    if (posting.occurrences == end)
      scores.occurrences.insert(scores.occurrences.end(), list.begin(), list.end());
    scores.keys.Add(key);
    scores.postings.push_back(posting);
    if (scores.occurrences.size() > limits::kWritePostings || scores.keys.bytes.size() > UINT32_MAX)
      return TooMany();
  }
  scores.terminals = Graph(scores.keys.size(), terminals);
  return scores;
}

}  // namespace wfsearch
