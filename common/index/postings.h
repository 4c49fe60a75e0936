// What the inverted index has for each key: postings for `search`, and mentions for `find`.

#pragma once

#include <cstdint>
#include <span>

#include "common/grammar/cost.h"

namespace wfsearch {

enum class Ranking : uint8_t { kBest, kProbability };

// What is known of a key in one grammar, counting all that the grammar reuses. Keys that occur
// alike, as the words of one text do, share one.
struct Posting {
  static constexpr int kRarityShift = 32;
  static constexpr uint16_t kMostRarity = 0x7fff;

  Cost cost;             // The single-keyword score under `best`.
  uint32_t occurrences;  // An offset into the skeleton.
  uint16_t relevance;    // Higher is better; breaks ties.
  uint16_t rarity : 15;  // Under `probability`, the key costs at least rarity << kRarityShift.
  // On the one best tree that the indexer chose. Keys that all have this occur together at no cost.
  uint16_t on_best_tree : 1;

  Cost least_probability_cost() const { return Cost{rarity} << kRarityShift; }
  Cost LeastCost(Ranking ranking) const {
    return ranking == Ranking::kBest ? cost : least_probability_cost();
  }
};

// The postings of one key, or of one term.
struct PostingList {
  // A list of up to so many is not stored in the order of a ranking: sorting it is quick.
  static constexpr size_t kShort = 24;

  // Bits for 32 docs, and the number of postings before them.
  struct Bucket {
    // std::popcount would be a call, on a processor that is not known to have the instruction.
    uint32_t PlaceOf(uint32_t bit) const {
      uint32_t sums = bits & (bit - 1);
      sums -= sums >> 1 & 0x55555555;
      sums = (sums & 0x33333333) + (sums >> 2 & 0x33333333);
      return before + (((sums + (sums >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24);
    }

    uint32_t bits;
    uint32_t before;
  };

  std::span<const uint32_t> docs;     // Ascending.
  const uint32_t* numbers = nullptr;  // For each doc, its posting in `table`.
  const Posting* table = nullptr;
  // Unless it is short: as Rank gives them for kBest, and then for kProbability.
  const uint32_t* orders = nullptr;
  const Bucket* buckets = nullptr;  // Only for a dense list.
  uint32_t most_relevance = 0;

  size_t size() const { return docs.size(); }
  const Posting& operator[](size_t index) const { return table[numbers[index]]; }
  const uint32_t* order(Ranking ranking) const {
    return orders + (ranking == Ranking::kBest ? 0 : size());
  }

  // Random access. Null if the doc does not hold the key.
  const Posting* Find(uint32_t doc) const {
    if (buckets != nullptr) {
      const Bucket bucket = buckets[doc / 32];
      const uint32_t bit = uint32_t{1} << (doc % 32);
      return bucket.bits & bit ? &(*this)[bucket.PlaceOf(bit)] : nullptr;
    }
    if (docs.empty()) return nullptr;
    // Without branches, since nothing predicts them.
    size_t first = 0;
    for (size_t left = size(); left > 1; left -= left / 2)
      first += docs[first + left / 2] <= doc ? left / 2 : 0;
    return docs[first] == doc ? &(*this)[first] : nullptr;
  }

  // Fills `order` with the indexes of the list, by cost, then relevance, then doc.
  void Rank(Ranking ranking, uint32_t* order) const;
};

// How much one workflow is about one key, for `find`. See indexer/build/mentions.h.
struct Mention {
  static constexpr uint16_t kMostWeight = 0x3fff;
  static constexpr uint16_t kNowhere = UINT16_MAX;

  uint32_t doc;
  uint16_t weight : 14;  // In parts of kMostWeight.
  uint16_t in_name : 1;  // The key is in the workflow's title, or in its file's name.
  uint16_t in_tool : 1;  // It has a key of kind kRunsKey too.
  uint16_t place;        // Of its first sentence, in the summary and the prose as one text.
};

}  // namespace wfsearch
