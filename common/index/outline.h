// The rest of a compiled grammar: whole rule bodies and names, which only trees and the indexer
// read. Nodes and rules have their numbers from the Skeleton, and atoms follow them, in step: the
// n-th node past the skeleton's has the n-th rule past the skeleton's.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "common/grammar/cost.h"
#include "common/grammar/grammar.h"
#include "common/index/sections.h"

namespace wfsearch {

class Outline {
 public:
  // What a grammar that reuses this one needs to know about it.
  struct Summary {
    uint64_t etag;
    uint64_t best_low;  // The cost of the best tree, in two halves.
    uint64_t best_high;
    double best_log2_probability;  // Of that tree; differs from its cost if rules have weights.
    double log2_ending;            // The chance that a run ends.
    uint32_t level;                // 0 if it reuses nothing, else 1 + the highest level reused.
    uint32_t role = 0;             // An About::Role.
    uint64_t family = 0;           // The hash of About's, if it has one.

    TreeCost best() const { return static_cast<TreeCost>(best_high) << 64 | best_low; }
  };

  struct Rule {
    uint32_t first_symbol;
    uint32_t number;
  };

  struct Terminal {
    uint64_t identity;  // Equal for equal keywords, in any grammar.
    uint32_t text;
    uint32_t field;
  };

  struct Step {
    uint32_t name;
    uint32_t file;
  };

  struct RuleSetting {
    uint32_t kind;  // A Setting::Kind.
    uint32_t name;
    uint32_t value;
  };

  // Strings are the title, the file, the source, the summary, the prose, the link, each node's
  // name, and then whatever refers to one by index. Steps, conditions, settings and log2
  // probabilities are empty in a grammar that has no use for them.
  enum Part : uint8_t {
    kSummary,
    kRules,
    kSymbols,
    kTerminals,
    kPostingFirst,
    kPostingTerminals,
    kLines,
    kSteps,
    kConditions,
    kSettingFirst,
    kSettings,
    kRuleLog2,
    kBestLog2,
    kTable,
    kStringEnds,
    kStringBytes,
    kParts
  };
  static constexpr uint32_t kFirstName = 6;

  explicit Outline(const char* block) : block_(block), strings_(block, kStringEnds) {}

  const Summary& summary() const { return Section<Summary>(block_, kSummary)[0]; }
  std::string_view title() const { return strings_[0]; }
  std::string_view file() const { return strings_[1]; }
  // Empty for a grammar that was put directly.
  std::string_view source() const { return strings_[2]; }
  // About's summary and prose. The prose follows the summary at once, so a place counts for both.
  std::string_view tagline() const { return strings_[3]; }
  std::string_view prose() const { return strings_[4]; }
  std::string_view link() const { return strings_[5]; }
  // The bytes of its steps::Table, if it has one.
  std::span<const char> table() const { return Section<char>(block_, kTable); }
  std::string_view string(uint32_t index) const { return strings_[index]; }

  // Symbols are nodes (Symbol::kVariable, slots too) and terminals (Symbol::kKeyword).
  std::span<const Symbol> body(uint32_t rule) const {
    const auto rules = Section<Rule>(block_, kRules);
    const Symbol* symbols = Section<Symbol>(block_, kSymbols).data();
    return {symbols + rules[rule].first_symbol, symbols + rules[rule + 1].first_symbol};
  }
  uint32_t number(uint32_t rule) const { return Section<Rule>(block_, kRules)[rule].number; }
  std::string_view condition(uint32_t rule) const {
    const auto conditions = Section<uint32_t>(block_, kConditions);
    return conditions.empty() ? "" : strings_[conditions[rule]];
  }

  std::span<const RuleSetting> settings(uint32_t rule) const {
    const auto first = Section<uint32_t>(block_, kSettingFirst);
    if (first.empty()) return {};
    return Section<RuleSetting>(block_, kSettings)
        .subspan(first[rule], first[rule + 1] - first[rule]);
  }

  uint32_t node_count() const {
    return static_cast<uint32_t>(Section<uint32_t>(block_, kLines).size());
  }
  std::string_view name(uint32_t node) const { return strings_[kFirstName + node]; }
  uint32_t line(uint32_t node) const { return Section<uint32_t>(block_, kLines)[node]; }
  std::string_view step(uint32_t node) const {
    const auto steps = Section<Step>(block_, kSteps);
    return steps.empty() ? "" : strings_[steps[node].name];
  }
  std::string_view file(uint32_t node) const {
    const auto steps = Section<Step>(block_, kSteps);
    return steps.empty() ? file() : strings_[steps[node].file];
  }

  std::span<const Terminal> terminals() const { return Section<Terminal>(block_, kTerminals); }
  std::string_view text(const Terminal& terminal) const { return strings_[terminal.text]; }
  // The terminals behind the grammar's n-th posting.
  std::span<const uint32_t> terminals_of(size_t posting) const {
    const auto first = Section<uint32_t>(block_, kPostingFirst);
    return Section<uint32_t>(block_, kPostingTerminals)
        .subspan(first[posting], first[posting + 1] - first[posting]);
  }

  // log2(probability / weight), of a rule and of a node's best tree. Zero without weights.
  double rule_excess(uint32_t rule) const { return Optional(kRuleLog2, rule); }
  double best_excess(uint32_t node) const { return Optional(kBestLog2, node); }

 private:
  double Optional(Part part, uint32_t index) const {
    const auto values = Section<double>(block_, part);
    return values.empty() ? 0 : values[index];
  }

  const char* block_;
  StringTable<uint32_t> strings_;
};

}  // namespace wfsearch
