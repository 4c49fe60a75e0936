// A segment: an immutable file of compiled grammars ("docs"), sorted by id, with an inverted
// index over their keys. docs/design.md describes the format.

#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "common/base/files.h"
#include "common/grammar/cost.h"
#include "common/index/outline.h"
#include "common/index/sections.h"
#include "common/index/skeleton.h"

namespace wfsearch {

// What is known of one key in one grammar, counting all that the grammar reuses.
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
};

// The postings of one key, or of one term.
struct PostingList {
  struct Ranked {
    uint32_t doc;
    uint32_t index;
  };
  // Bits for 32 docs, and the number of postings before them.
  struct Bucket {
    uint32_t bits;
    uint32_t before;
  };

  std::span<const uint32_t> docs;  // Ascending.
  const Posting* postings = nullptr;
  const Ranked* by_best = nullptr;  // By cost, then relevance, then doc.
  const Ranked* by_probability = nullptr;
  const Bucket* buckets = nullptr;  // Only for a long list.
  uint32_t most_relevance = 0;

  size_t size() const { return docs.size(); }

  // Random access. Null if the doc does not hold the key.
  const Posting* Find(uint32_t doc) const {
    if (buckets != nullptr) {
      const Bucket bucket = buckets[doc / 32];
      const uint32_t bit = uint32_t{1} << (doc % 32);
      return bucket.bits & bit ? postings + bucket.before + std::popcount(bucket.bits & (bit - 1))
                               : nullptr;
    }
    const auto place = std::ranges::lower_bound(docs, doc);
    return place != docs.end() && *place == doc ? postings + (place - docs.begin()) : nullptr;
  }
};

// Fills `ranked` with the postings in the order of a ranking.
void RankPostings(std::span<const uint32_t> docs, const Posting* postings, bool by_probability,
                  PostingList::Ranked* ranked);

// How much one workflow is about one key, for `find`. See indexer/build/mentions.h.
struct Mention {
  static constexpr uint16_t kMostWeight = 0x3fff;
  static constexpr uint16_t kNowhere = UINT16_MAX;

  uint32_t doc;
  uint16_t weight : 14;  // In parts of kMostWeight.
  uint16_t in_name : 1;  // The key is in the workflow's title, or in its file's name.
  uint16_t in_tool : 1;  // It is in the name of a tool.
  uint16_t place;        // Of its first sentence, in the summary and the prose as one text.
};

class Segment {
 public:
  static constexpr uint32_t kFormat = 2;
  static constexpr std::string_view kMagic = "wfsindex";

  // A file is a Header, a block of sections with 64-bit offsets, and the hash of all that.
  struct Header {
    char magic[8];
    uint32_t format;
    uint32_t unused;
  };

  // Ends with a sentinel.
  struct Doc {
    uint64_t skeleton;
    uint64_t outline;
    uint32_t first_reuse;
    uint32_t first_label;
    uint32_t first_key;
    uint32_t level = 0;        // Its place in the reuse order, as in its Outline.
    uint32_t label_count = 0;  // Its facets follow its labels.
    uint16_t role = 0;         // As in its Outline.
    uint16_t has_link = 0;
    uint64_t family = 0;  // Equal for the versions of one workflow.
  };

  // Ends with a sentinel.
  struct Key {
    static constexpr uint32_t kNoBuckets = UINT32_MAX;
    uint32_t first_posting;
    uint32_t first_bucket;
    uint32_t most_relevance;
    uint32_t first_mention = 0;
  };

  // In a doc's reuses: an index into imports(), not a doc of this segment.
  static constexpr uint32_t kImported = uint32_t{1} << 31;

  enum Part : uint8_t {
    kDocs,
    kIsModule,
    kIdEnds,
    kIdBytes,
    kTitleEnds,
    kTitleBytes,
    kReuses,
    kImportEnds,
    kImportBytes,
    kDeletedEnds,
    kDeletedBytes,
    kLabelEnds,
    kLabelBytes,
    kDocLabels,
    kKeyEnds,
    kKeyBytes,
    kKeySlots,
    kKeys,
    kBuckets,
    kPostingDocs,
    kPostings,
    kByBest,
    kSkeletons,
    kByProbability,
    kDocKeys,
    kOutlines,
    kMentions,
    kParts
  };

  // Reads the whole file to verify its checksum. A damaged file gives DATA_LOSS, and one of
  // another format FAILED_PRECONDITION.
  static StatusOr<std::shared_ptr<const Segment>> Open(const Path& path);
  Segment(std::unique_ptr<MappedFile> file, std::string name);

  // Named after its checksum, so equal names mean equal contents.
  static std::string NameFor(uint64_t checksum);
  static bool IsName(std::string_view name);
  const std::string& name() const { return name_; }
  std::string_view bytes() const { return file_->bytes(); }

  uint32_t size() const { return ids_.size(); }
  const StringTable<uint64_t>& ids() const { return ids_; }
  // Also in each outline; the copy here lets a page of hits leave those on disk.
  StringTable<uint64_t> titles() const { return {block_, kTitleEnds}; }
  // Ids of reused grammars that lie in older segments.
  StringTable<uint64_t> imports() const { return {block_, kImportEnds}; }
  // Ids that this segment removes from older ones.
  StringTable<uint64_t> deleted() const { return {block_, kDeletedEnds}; }
  // Sorted, each a key, a zero byte and a value.
  StringTable<uint64_t> labels() const { return {block_, kLabelEnds}; }
  const StringTable<uint64_t>& keys() const { return keys_; }

  bool is_module(uint32_t doc) const { return is_module_[doc] != 0; }
  uint32_t level(uint32_t doc) const { return docs_[doc].level; }
  About::Role role(uint32_t doc) const { return static_cast<About::Role>(docs_[doc].role); }
  bool has_link(uint32_t doc) const { return docs_[doc].has_link != 0; }
  uint64_t family(uint32_t doc) const { return docs_[doc].family; }
  std::string_view skeleton_bytes(uint32_t doc) const {
    return {skeletons_ + docs_[doc].skeleton, skeletons_ + docs_[doc + 1].skeleton};
  }
  std::string_view outline_bytes(uint32_t doc) const {
    return {outlines_ + docs_[doc].outline, outlines_ + docs_[doc + 1].outline};
  }
  Skeleton skeleton(uint32_t doc) const { return Skeleton(skeletons_ + docs_[doc].skeleton); }
  Outline outline(uint32_t doc) const { return Outline(outlines_ + docs_[doc].outline); }
  // One for each slot.
  std::span<const uint32_t> reuses(uint32_t doc) const {
    return Slice(kReuses, doc, &Doc::first_reuse);
  }
  // Indexes into labels(). Filters and counts go by both kinds.
  std::span<const uint32_t> labels_and_facets_of(uint32_t doc) const {
    return Slice(kDocLabels, doc, &Doc::first_label);
  }
  std::span<const uint32_t> labels_of(uint32_t doc) const {
    return labels_and_facets_of(doc).first(docs_[doc].label_count);
  }
  std::span<const uint32_t> facets_of(uint32_t doc) const {
    return labels_and_facets_of(doc).subspan(docs_[doc].label_count);
  }
  // The value of its first label or facet with that key. Empty if there is none.
  std::string_view ValueOf(uint32_t doc, std::string_view key) const;
  // Ascending indexes into keys().
  std::span<const uint32_t> keys_of(uint32_t doc) const {
    return Slice(kDocKeys, doc, &Doc::first_key);
  }

  // keys().size() if absent.
  uint32_t FindKey(std::string_view key) const;
  // Empty for a key that only `find` knows.
  PostingList postings(uint32_t key) const;
  // By doc. Modules have none.
  std::span<const Mention> mentions(uint32_t key) const {
    const Key* entry = &Get<Key>(kKeys)[key];
    return Get<Mention>(kMentions).subspan(entry->first_mention,
                                           entry[1].first_mention - entry->first_mention);
  }

 private:
  template <typename Item>
  std::span<const Item> Get(Part part) const {
    return Section<Item, uint64_t>(block_, part);
  }
  std::span<const uint32_t> Slice(Part part, uint32_t doc, uint32_t Doc::* first) const {
    return Get<uint32_t>(part).subspan(docs_[doc].*first,
                                       docs_[doc + 1].*first - docs_[doc].*first);
  }

  std::unique_ptr<MappedFile> file_;
  std::string name_;
  const char* block_;
  StringTable<uint64_t> ids_;
  StringTable<uint64_t> keys_;
  const Doc* docs_;
  const uint8_t* is_module_;
  const char* skeletons_;
  const char* outlines_;
};

}  // namespace wfsearch
