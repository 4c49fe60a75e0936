// The workflows that hold some word of a query, with their text scores.

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "common/base/borrowed.h"
#include "searcher/find/words.h"

namespace wfsearch {

// Scores are whole numbers, so that a sum does not depend on the order of forms or segments.
inline constexpr double kRarityUnits = 4096;

struct Found {
  DocRef ref;
  int64_t sum;                // Of the points for its words.
  Mask held;                  // The words that it has,
  Mask named;                 // and those in its name.
  uint32_t last;              // The points for the last of those that it has.
  mutable uint32_t walk = 0;  // The last of Folding's that met it.
};

class Candidates {
 public:
  Candidates(const Index& index, const Visibility& visibility, Words& words,
             std::span<const Demand> demands, Budget& budget);
  ~Candidates();

  // They are visible, but may yet fail a demand.
  std::span<const Found> all() const { return {found_, count_}; }
  const Found* Find(DocRef ref) const {
    const uint32_t number = numbers_[starts_[ref.segment] + ref.doc];
    return number > base_ ? &found_[number - base_ - 1] : nullptr;
  }
  // In place of null, one that holds nothing.
  const Found& OrBlank(DocRef ref) const {
    return memory_->found[std::max(numbers_[starts_[ref.segment] + ref.doc], base_) - base_];
  }
  // The words that are in the name of any.
  Mask named() const { return named_; }
  // Its sum, times the factor for how much of the query it has.
  int64_t PointsOf(const Found& found) const {
    Cover& cover = covers_[found.held % covers_.size()];
    if (cover.held != found.held) cover = {found.held, std::sqrt(words_.ShareOf(found.held))};
    return static_cast<int64_t>(static_cast<double>(found.sum) * cover.factor);
  }
  static double ScoreOf(int64_t points) {
    return static_cast<double>(points) * (1 / kRarityUnits) / Mention::kMostWeight;
  }
  // No sum is greater.
  int64_t most_points() const { return most_points_; }
  bool MeetsDemands(DocRef ref) const { return demands_.empty() || MeetsEach(ref); }
  // Whether it has a word that the query leaves out.
  bool IsExcluded(DocRef ref) const;
  // What is demanded, and that no visible workflow has.
  std::vector<std::string> Unmet() const;

 private:
  struct BoundDemand {
    const Demand* demand;
    Form phrase;
    Form literal;
    BoundQuery terms;
  };

  struct Memory {
    // By doc: `base` + its place in `found`. What earlier users left is no more than `base`, so
    // nothing has to be cleared.
    std::vector<uint32_t> numbers;
    uint32_t base = 0;
    std::vector<Found> found;  // The first is blank.
  };
  struct Cover {
    Mask held = 0;
    double factor = 0;
  };

  void Score(size_t word);
  bool MeetsEach(DocRef ref) const;
  bool Has(const BoundDemand& bound, DocRef ref) const;

  const Index& index_;
  const Visibility& visibility_;
  const Words& words_;
  Budget& budget_;
  std::vector<BoundDemand> demands_;
  absl::InlinedVector<size_t, 8> starts_;  // By segment, into `numbers_`.
  Borrowed<Memory> memory_;
  uint32_t* numbers_;
  uint32_t base_;
  Found* found_;  // Past the blank.
  uint32_t count_ = 0;
  mutable std::array<Cover, 32> covers_;  // Those last worked out.
  Mask named_ = 0;
  int64_t most_points_ = 0;
};

}  // namespace wfsearch
