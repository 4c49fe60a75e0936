// Text relevance of one key in one grammar: what breaks ties in score.
//
// From the high bits down: the best field that holds the key, how few levels of reuse lie between,
// and how much of the grammar is about it. A query's relevance is the sum over its terms.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/grammar/grammar.h"

namespace wfsearch {

class Relevance {
 public:
  // How many keywords and calls a grammar has, and about how many each part copied into it had.
  struct Sizes {
    double own = 1;
    double copied = 1;
  };

  explicit Relevance(Sizes sizes) : sizes_(sizes) {}

  // The key is one of `words` in a keyword of the grammar's rules.
  void AddKeyword(const Keyword& keyword, size_t words) {
    if (keyword.field == Field::kLiteral) return;
    const int tier = TierOf(keyword.field);
    const double share = 1.0 / static_cast<double>(words);
    if (keyword.depth == 0) {
      Add(tier, kShallowest, share);
    } else {
      AddBelow(tier, kShallowest, tier >= kTag ? share : share / sizes_.copied, keyword.depth);
    }
  }

  void AddReused(uint16_t relevance, bool is_indirect) {
    if (relevance == 0) return;
    AddBelow(relevance >> kTierShift, relevance >> kFocusBits & kShallowest, ShareOf(relevance),
             is_indirect ? 2 : 1);
  }

  // How much of the grammar is about the key, from 0 to 1.
  static double ShareOf(uint16_t relevance) {
    return std::exp2(((relevance & kFullFocus) - kFullFocus) / kStepsPerHalving);
  }

  // Literal keywords all give 0.
  uint16_t Value() const {
    if (rank_ == 0) return 0;
    const bool names_it = rank_ >> kTierShift >= kTag;
    const double share = names_it ? most_ : sum_ / sizes_.own;
    const int focus =
        kFullFocus + static_cast<int>(std::lround(kStepsPerHalving * std::log2(share)));
    return static_cast<uint16_t>(rank_ | std::clamp(focus, 0, kFullFocus));
  }

 private:
  enum Tier : uint8_t { kProse = 1, kLabel, kTool, kTag, kTitle };
  static constexpr int kFocusBits = 9;
  static constexpr int kFullFocus = (1 << kFocusBits) - 1;
  static constexpr int kShallowest = 7;
  static constexpr int kTierShift = kFocusBits + 3;
  static constexpr double kStepsPerHalving = 32;

  static int TierOf(Field field) {
    switch (field) {
      case Field::kTitle:
        return kTitle;
      case Field::kTag:
        return kTag;
      case Field::kTool:
      case Field::kShownName:
      case Field::kOptionalTool:
        return kTool;
      case Field::kDescription:
        return kProse;
      default:
        return kLabel;
    }
  }

  // As a part `depth` calls down has it.
  void AddBelow(int tier, int shallowness, double share, int depth) {
    // The title of a part says no more about the whole than the name of a tool does.
    Add(std::min<int>(tier, kTool), std::max(shallowness - depth, 0),
        share / std::pow(sizes_.copied, std::min(depth - 1, kShallowest)));
  }

  void Add(int tier, int shallowness, double share) {
    const int rank = tier << kTierShift | shallowness << kFocusBits;
    if (rank > rank_) most_ = 0;
    if (rank >= rank_) most_ = std::max(most_, share);
    rank_ = std::max(rank_, rank);
    sum_ += share;
  }

  Sizes sizes_;
  int rank_ = 0;
  double most_ = 0;
  double sum_ = 0;
};

}  // namespace wfsearch
