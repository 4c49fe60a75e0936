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
  // The key is one of `words` in a keyword of the grammar itself.
  void AddOwn(Field field, size_t words) {
    if (field != Field::kLiteral) Add(TierOf(field), kShallowest, 1.0 / static_cast<double>(words));
  }

  void AddReused(uint16_t relevance) {
    if (relevance == 0) return;
    // The title of a part says no more about the whole than the name of a tool does.
    const int shallowness = relevance >> kFocusBits & kShallowest;
    Add(std::min<int>(relevance >> kTierShift, kTool), std::max(shallowness - 1, 0),
        std::exp2(((relevance & kFullFocus) - kFullFocus) / kStepsPerHalving));
  }

  // `parts` counts the grammar's keywords and reuses. Literal keywords all give 0.
  uint16_t Value(size_t parts) const {
    if (rank_ == 0) return 0;
    const bool names_it = rank_ >> kTierShift >= kTag;
    const double share = names_it ? most_ : sum_ / static_cast<double>(parts);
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
        return kTool;
      case Field::kDescription:
        return kProse;
      default:
        return kLabel;
    }
  }

  void Add(int tier, int shallowness, double share) {
    const int rank = tier << kTierShift | shallowness << kFocusBits;
    if (rank > rank_) most_ = 0;
    if (rank >= rank_) most_ = std::max(most_, share);
    rank_ = std::max(rank_, rank);
    sum_ += share;
  }

  int rank_ = 0;
  double most_ = 0;
  double sum_ = 0;
};

}  // namespace wfsearch
