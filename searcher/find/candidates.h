// The workflows that hold some word of a query, with their text scores.

#pragma once

#include <span>
#include <vector>

#include "searcher/find/words.h"

namespace wfsearch {

// Scores are whole numbers, so that a sum does not depend on the order of forms or segments.
inline constexpr double kRarityUnits = 4096;

struct Found {
  double text_score() const {
    return static_cast<double>(points) / (kRarityUnits * Mention::kMostWeight);
  }

  DocRef ref;
  int64_t points = 0;
  Mask held = 0;      // The words that it has,
  Mask named = 0;     // and those in its name.
  uint32_t last = 0;  // The points for the last of those that it has.
};

class Candidates {
 public:
  Candidates(const Index& index, const Visibility& visibility, Words& words,
             std::span<const Demand> demands, Budget& budget);

  // They are visible, but may yet fail a demand.
  std::span<const Found> all() const { return found_; }
  const Found* Find(DocRef ref) const {
    const uint32_t number = numbers_[starts_[ref.segment] + ref.doc];
    return number == 0 ? nullptr : &found_[number - 1];
  }
  // The words that are in the name of any.
  Mask named() const { return named_; }
  double best_score() const { return Found{.points = most_points_}.text_score(); }
  bool MeetsDemands(DocRef ref) const { return demands_.empty() || MeetsEach(ref); }
  // What is demanded, and that no visible workflow has.
  std::vector<std::string> Unmet() const;

 private:
  struct BoundDemand {
    const Demand* demand;
    Form phrase;
    Form literal;
    BoundQuery terms;
  };

  void Score(const Words& words);
  void Weigh(const Words& words);
  bool MeetsEach(DocRef ref) const;
  bool Has(const BoundDemand& bound, DocRef ref) const;

  const Index& index_;
  const Visibility& visibility_;
  Budget& budget_;
  std::vector<BoundDemand> demands_;
  std::vector<size_t> starts_;     // By segment, into `numbers_`.
  std::vector<uint32_t> numbers_;  // By doc: 1 + its place in `found_`, or 0.
  std::vector<Found> found_;
  Mask named_ = 0;
  int64_t most_points_ = 0;
};

}  // namespace wfsearch
