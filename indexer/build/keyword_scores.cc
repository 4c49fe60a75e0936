#include "indexer/build/keyword_scores.h"

#include <absl/container/flat_hash_map.h>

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

// Gives keys their costs and their lists of occurrences.
class OccurrenceLists {
 public:
  OccurrenceLists(const Grammar& grammar, const Layout& layout, const Costs& costs,
                  std::vector<uint32_t>& all)
      : layout_(layout),
        costs_(costs),
        rules_of_(RulesOfTerminals(grammar, layout)),
        all_(all),
        last_met_(layout.rule_count) {}

  // The words of one text have the same holders, and a step may be in thousands of rules.
  Posting PostingOf(std::span<const Holder> holders) {
    constexpr size_t kFewRules = 16;
    if (holders[0].reused != nullptr || rules_of_[holders[0].index].size() <= kFewRules)
      return Make(holders);
    std::vector<std::tuple<uint32_t, Cost, bool>> likeness;
    for (const auto& [key, index, reused, start] : holders)
      likeness.emplace_back(index, reused != nullptr ? reused->cost : -1,
                            reused != nullptr && reused->on_best_tree);
    const auto [known, added] = known_.try_emplace(std::move(likeness));
    if (added) known->second = Make(holders);
    return known->second;
  }

 private:
  Posting Make(std::span<const Holder> holders) {
    Posting posting{.cost = kNever};
    ++made_;
    found_.clear();
    const auto occurs = [&](uint32_t place, Cost cost, bool on_best_tree) {
      found_.push_back(uint64_t{Occurrence::Coarse(cost)} << 32 | place);
      posting.cost = std::min(posting.cost, cost);
      if (on_best_tree) posting.on_best_tree = 1;
    };
    for (const auto& [key, index, reused, start] : holders) {
      if (reused != nullptr) {
        occurs(Occurrence::kSlot | index, Add(costs_.distance[index], reused->cost),
               costs_.on_best_tree[index] && reused->on_best_tree);
        continue;
      }
      for (const uint32_t rule : rules_of_[index]) {
        if (std::exchange(last_met_[rule], made_) == made_) continue;
        const uint32_t head = layout_.heads[rule];
        occurs(rule, Add(costs_.distance[head], costs_.reduced[rule]),
               costs_.on_best_tree[head] && costs_.best_rule[head] == rule);
      }
    }
    std::ranges::sort(found_);
    list_.clear();
    for (size_t i = 0; i < found_.size(); ++i) {
      const auto distance = static_cast<uint32_t>(found_[i] >> 32);
      if (i == 0 || found_[i - 1] >> 32 != distance) list_.push_back(distance);
      const bool is_last = i + 1 == found_.size() || found_[i + 1] >> 32 != distance;
      list_.push_back(static_cast<uint32_t>(found_[i]) | (is_last ? Occurrence::kLast : 0));
    }
    list_.push_back(Occurrence::kEnd);
    const auto end = static_cast<uint32_t>(all_.size());
    posting.occurrences = sharing_.FindOrNote(BytesOf(list_), end, [&](uint32_t first) {
      return BytesOf(all_).substr(first * sizeof(uint32_t)).starts_with(BytesOf(list_));
    });
    if (posting.occurrences == end) all_.insert(all_.end(), list_.begin(), list_.end());
    return posting;
  }

  const Layout& layout_;
  const Costs& costs_;
  Graph rules_of_;
  std::vector<uint32_t>& all_;
  uint32_t made_ = 0;
  std::vector<uint32_t> last_met_;  // By rule: the last of those lists that has it.
  Sharing sharing_;
  absl::flat_hash_map<std::vector<std::tuple<uint32_t, Cost, bool>>, Posting> known_;
  std::vector<uint64_t> found_;
  std::vector<uint32_t> list_;
};

Relevance::Sizes SizesOf(const Grammar& grammar, const Layout& layout) {
  double own = 0;
  double copied = 0;
  double copies = 0;
  for (const Keyword& keyword : grammar.keywords) {
    if (keyword.field < Field::kSoftware) ++(keyword.depth == 0 ? own : copied);
  }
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
  const char of_parameter = WordKey(Field::kParameter, "")[0];
  for (uint32_t slot = 0; slot < reused.size(); ++slot) {
    if (!layout.InRules(slot)) continue;
    for (uint32_t key = 0; key < reused[slot]->keys.size(); ++key) {
      if (const std::string_view text = reused[slot]->keys[key]; text[0] != of_parameter)
        holders.push_back({text, slot, &reused[slot]->PostingOf(key)});
    }
    if (holders.size() > limits::kGrammarKeys) return TooMany();
  }
  SortByKey(holders);

  const Relevance::Sizes sizes = SizesOf(grammar, layout);
  KeywordScores scores;
  scores.postings.reserve(holders.size() / 2);
  OccurrenceLists lists(grammar, layout, costs, scores.occurrences);
  std::vector<Graph::Edge> terminals;
  for (auto holder = holders.begin(); holder != holders.end();) {
    const auto first = holder;
    const std::string_view key = holder->key;
    Relevance relevance(sizes);
    for (; holder != holders.end() && holder->start == first->start && holder->key == key;
         ++holder) {
      const uint32_t index = holder->index;
      if (holder->reused != nullptr) {
        relevance.AddReused(holder->reused->relevance, layout.is_indirect[index]);
      } else {
        relevance.AddKeyword(grammar.keywords[index], own[index].words);
        terminals.emplace_back(scores.keys.size(), index);
      }
    }
    Posting posting = lists.PostingOf({first, holder});
    if (key != kAnythingKey) posting.relevance = relevance.Value();
    scores.keys.Add(key);
    scores.postings.push_back(posting);
    if (scores.occurrences.size() > limits::kWritePostings || scores.keys.bytes.size() > UINT32_MAX)
      return TooMany();
  }
  scores.terminals = Graph(scores.keys.size(), terminals);
  return scores;
}

}  // namespace wfsearch
