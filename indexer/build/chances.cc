#include "indexer/build/chances.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <optional>

#include "common/grammar/equations.h"

namespace wfsearch {
namespace {

bool IsRecursive(const Layout& layout, uint32_t first) {
  return layout.class_end[first] > first + 1 ||
         std::ranges::any_of(layout.uses[first],
                             [&](uint32_t rule) { return layout.heads[rule] == first; });
}

// Gives nothing if doubles are not good enough.
template <typename Number>
class EndingSolver {
 public:
  EndingSolver(const Layout& layout, Budget& budget)
      : layout_(layout), budget_(budget), ending_(layout.node_count, 1) {}

  std::optional<Chances> Run(std::span<const Outline::Summary> reused) {
    for (uint32_t slot = 0; slot < layout_.slots; ++slot) {
      if constexpr (kIsDouble) {
        ending_[slot] = std::exp2(reused[slot].log2_ending);
      } else {
        ending_[slot] = Scaled::Exp2(reused[slot].log2_ending);
      }
    }
    for (uint32_t node = layout_.slots; node < layout_.node_count; node = layout_.class_end[node])
      SolveClass(node, layout_.class_end[node]);

    Chances chances{.log2_ending = Log2(ending_.back())};
    chances.of_rule.reserve(layout_.rule_count);
    std::vector<Number> odds;
    for (uint32_t node = layout_.slots; node < layout_.node_count; ++node) {
      odds.clear();
      Number sum = 0;
      for (uint32_t rule = layout_.first_rule[node]; rule < layout_.first_rule[node + 1]; ++rule) {
        sum += odds.emplace_back(Weight(rule, layout_.node_count));
        trusted_ &= odds.back() > kSmallestSafe;
      }
      for (const Number& odd : odds)
        chances.of_rule.push_back(odd / sum > 1e-300 ? ToDouble(odd / sum) : Log2(odd / sum));
    }
    return trusted_ || !kIsDouble ? std::optional(std::move(chances)) : std::nullopt;
  }

 private:
  static constexpr bool kIsDouble = std::is_same_v<Number, double>;
  using System = Equations<Number>;

  // The rule's probability, times the chance that its children below `end` all end.
  Number Weight(uint32_t rule, uint32_t end) {
    Number weight = layout_.rules[rule]->probability;
    for (const uint32_t child : layout_.children[rule]) {
      if (child >= end) break;
      weight = weight * ending_[child];
      certain_ &= !(1 > ending_[child]);
    }
    return weight;
  }

  void SolveClass(uint32_t first, uint32_t end) {
    certain_ = true;
    if (!IsRecursive(layout_, first)) {
      Number sum = 0;
      for (uint32_t rule = layout_.first_rule[first]; rule < layout_.first_rule[end]; ++rule)
        sum += Weight(rule, first);
      if (!certain_) ending_[first] = sum;
      return;
    }
    System system(budget_);
    std::vector<Number> exits(end - first);
    std::vector<typename System::Term> sum;
    for (uint32_t node = first; node < end; ++node) {
      sum.clear();
      for (uint32_t rule = layout_.first_rule[node]; rule < layout_.first_rule[node + 1]; ++rule) {
        std::optional<uint32_t> product;
        for (const uint32_t child : layout_.children[rule]) {
          if (child < first) continue;
          product = product ? system.AddProduct(*product, System::Variable(child - first))
                            : System::Variable(child - first);
        }
        if (product) {
          sum.push_back({*product, Weight(rule, first)});
        } else {
          exits[node - first] += Weight(rule, first);
        }
      }
      system.AddVariable(sum);
    }
    system.Finish();
    if (certain_ && system.EndsSurely()) return;
    std::vector<Number> constants(system.size());
    for (uint32_t i = 0; i < exits.size(); ++i) constants[system.variables()[i]] = exits[i];
    const std::vector<Number> solution =
        system.Least(std::move(constants), std::vector<Number>(system.size()));
    for (uint32_t i = 0; i < exits.size(); ++i)
      ending_[first + i] = solution[system.variables()[i]];
    trusted_ &= system.least_pivot() > 1e-4;
  }

  const Layout& layout_;
  Budget& budget_;
  std::vector<Number> ending_;
  bool certain_ = true;  // Everything weighed so far for this class surely ends.
  bool trusted_ = true;
};

// Keys are bounded several at a time, in loops that the compiler turns into vector instructions.
constexpr size_t kLanes = 8;
using Lanes = std::array<float, kLanes>;
// Rounding a chance up to this keeps it a bound, and keeps products from underflowing.
constexpr float kLeast = 1e-18F;

void Sweep(const Layout& layout, const Chances& chances, const std::vector<Lanes>& direct,
           uint32_t first, std::vector<Lanes>& bounds) {
  for (uint32_t node = first; node < layout.class_end[first]; ++node) {
    Lanes sum{};
    for (uint32_t rule = layout.first_rule[node]; rule < layout.first_rule[node + 1]; ++rule) {
      Lanes any = direct[rule];
      for (const uint32_t child : layout.children[rule]) {
        const Lanes& below = bounds[child];
        for (size_t lane = 0; lane < kLanes; ++lane) any[lane] += below[lane] * (1 - any[lane]);
      }
      const float chance =
          std::max(static_cast<float>(std::max(chances.of_rule[rule], 0.0)), kLeast);
      for (size_t lane = 0; lane < kLanes; ++lane) sum[lane] += chance * any[lane];
    }
    for (float& value : sum) value = value > 0 ? std::clamp(value, kLeast, 1.0F) : 0;
    bounds[node] = sum;
  }
}

void BoundLanes(const Layout& layout, const Chances& chances, const std::vector<Lanes>& direct,
                std::vector<Lanes>& bounds) {
  constexpr int kSweeps = 6;
  for (uint32_t first = layout.slots; first < layout.node_count; first = layout.class_end[first]) {
    Sweep(layout, chances, direct, first, bounds);
    if (!IsRecursive(layout, first)) continue;
    const auto members = std::span(bounds).subspan(first, layout.class_end[first] - first);
    Lanes reached{};
    for (const Lanes& member : members) {
      for (size_t lane = 0; lane < kLanes; ++lane)
        reached[lane] = member[lane] > 0 ? 1 : reached[lane];
    }
    if (reached == Lanes{}) continue;
    std::ranges::fill(members, reached);
    for (int sweep = 0; sweep < kSweeps; ++sweep) Sweep(layout, chances, direct, first, bounds);
  }
}

// The rules and slots in which a key occurs, each with the chance that it does there.
using Places = std::vector<std::pair<uint32_t, float>>;

// Keys come in order, in each slot too. `next_keys` says how far each slot has got.
Places PlacesOf(const Posting& posting, const KeywordScores& scores,
                std::span<const CompiledGrammar* const> reused, std::vector<uint32_t>& next_keys) {
  using Occurrence = Skeleton::Occurrence;
  Places places;
  Occurrence::ForEach(&scores.occurrences[posting.occurrences], kMaxCost, [&](Occurrence at) {
    float chance = 1;
    if (at.is_slot()) {
      const Posting& below = reused[at.slot()]->PostingOf(next_keys[at.slot()]++);
      chance = std::max(static_cast<float>(ScoreOf(below.least_probability_cost())), kLeast);
    }
    places.emplace_back(at.place, chance);
  });
  return places;
}

}  // namespace

StatusOr<Chances> ComputeChances(const Layout& layout, std::span<const Outline::Summary> reused) {
  Budget budget(5 * Budget::kDefaultSteps);
  std::optional<Chances> chances = EndingSolver<double>(layout, budget).Run(reused);
  if (!chances && budget.ok()) chances = EndingSolver<Scaled>(layout, budget).Run(reused);
  if (!budget.ok())
    return Invalid("its recursion is so tangled that solving it passes the limit of {} steps",
                   5 * Budget::kDefaultSteps);
  return *std::move(chances);
}

void BoundKeywordChances(const Layout& layout, const Chances& chances,
                         std::span<const CompiledGrammar* const> reused, KeywordScores& scores) {
  // A rarity of 0 is always a bound. It stays where the work would be quadratic, or where the
  // rounding of floats could add up to more than the one unit of slack below.
  const size_t size = layout.rule_count + layout.children.targets().size();
  if (size > 20'000 || size * scores.keys.size() > 50'000'000) return;
  // The words of one text occur alike, and so are bounded together.
  absl::flat_hash_map<Places, std::vector<Posting*>> alike;
  std::vector<uint32_t> next_keys(reused.size());
  for (Posting& posting : scores.postings)
    alike[PlacesOf(posting, scores, reused, next_keys)].push_back(&posting);
  std::vector<Lanes> direct;
  std::vector<Lanes> bounds;
  for (auto next = alike.begin(); next != alike.end();) {
    auto first = next;
    direct.assign(layout.rule_count, {});
    bounds.assign(layout.node_count, {});
    for (size_t lane = 0; lane < kLanes && next != alike.end(); ++lane, ++next) {
      for (const auto& [place, chance] : next->first) {
        const uint32_t slot = place ^ Skeleton::Occurrence::kSlot;
        (slot < place ? bounds[slot] : direct[place])[lane] = chance;
      }
    }
    BoundLanes(layout, chances, direct, bounds);
    for (size_t lane = 0; first != next; ++lane, ++first) {
      const Cost units = CostOf(std::max(bounds.back()[lane], kLeast)) >> Posting::kRarityShift;
      for (Posting* posting : first->second)
        posting->rarity = std::clamp<Cost>(units - 1, 0, Posting::kMostRarity);
    }
  }
}

}  // namespace wfsearch
