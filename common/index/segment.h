// A segment: an immutable file of compiled grammars ("docs"), sorted by id, with an inverted
// index over their keys. docs/design.md describes the format.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/files.h"
#include "common/index/outline.h"
#include "common/index/postings.h"
#include "common/index/sections.h"
#include "common/index/skeleton.h"
#include "common/index/word_table.h"

namespace wfsearch {

class Segment {
 public:
  static constexpr uint32_t kFormat = 7;
  static constexpr std::string_view kMagic = "wfsindex";
  static constexpr std::string_view kVersionFacet = "version";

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
    uint32_t first_posting;
    uint32_t first_key_byte;
    uint32_t level = 0;        // Its place in the reuse order, as in its Outline.
    uint32_t label_count = 0;  // Its facets follow its labels.
    uint64_t family = 0;       // Equal for the versions of one workflow.
  };

  // Apart from Doc, since this is read for every candidate.
  struct Traits {
    uint8_t is_module : 1;
    uint8_t has_link : 1;
    uint8_t has_version : 1;
    uint8_t role : 5;  // As in its Outline.
  };

  using KeyTable = StringTable<uint32_t, uint64_t>;

  // Keys with equal lists share them, as the forms of one word often do. List 0 is empty.
  struct Key {
    uint32_t list;
    uint32_t mentions;
  };

  // In kEntries it has its docs, the numbers of their postings, and its orders.
  struct List {
    static constexpr uint32_t kNoBuckets = UINT32_MAX;
    uint32_t first_entry;
    uint32_t size;
    uint32_t first_bucket;
    uint32_t most_relevance;
  };

  // Ends with a sentinel.
  struct MentionList {
    uint32_t first;
    uint32_t in_tools;  // How many of them are.
  };

  // kKeySlots has an open-addressed table for each kind of key, so that those of the rarer kinds
  // stay in the processor's cache. Before them come the places where they start, by a key's first
  // byte. A slot has 1 + a key's number in its low bits, or 0, and above that a mark from the key's
  // hash, which settles most misses.
  static constexpr size_t kKinds = 128;
  struct Probe {
    Probe(std::string_view key, size_t keys, const uint32_t* slots);
    void Advance() { at = at + 1 == end ? first : at + 1; }
    // That of no key, unless the slot in hand has the mark.
    uint32_t NumberIn(const uint32_t* slots) const { return (slots[at] ^ mark) - 1; }

    size_t first;
    size_t end;
    size_t at;
    uint32_t mark;
  };

  // In a doc's reuses: an index into imports(), not a doc of this segment.
  static constexpr uint32_t kImported = uint32_t{1} << 31;

  enum Part : uint8_t {
    kDocs,
    kTraits,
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
    kWords,
    kLists,
    kBuckets,
    kEntries,
    kPostings,
    kSkeletons,
    kMentionLists,
    kMentions,
    kDocKeys,
    kOutlines,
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
  const MappedFile& file() const { return *file_; }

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
  const KeyTable& keys() const { return keys_; }
  WordTable words() const { return WordTable(Get<uint32_t>(kWords)); }

  bool is_module(uint32_t doc) const { return traits_[doc].is_module != 0; }
  uint32_t level(uint32_t doc) const { return docs_[doc].level; }
  About::Role role(uint32_t doc) const { return static_cast<About::Role>(traits_[doc].role); }
  bool has_link(uint32_t doc) const { return traits_[doc].has_link != 0; }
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
  std::string_view version(uint32_t doc) const {
    return traits_[doc].has_version ? ValueOf(doc, kVersionFacet) : std::string_view();
  }
  std::span<const Posting> postings_of(uint32_t doc) const {
    return Slice<Posting>(kPostings, doc, &Doc::first_posting);
  }
  uint32_t first_posting(uint32_t doc) const { return docs_[doc].first_posting; }
  // Ascending indexes into keys(). They are stored as differences, for the indexer alone.
  std::vector<uint32_t> KeysOf(uint32_t doc) const;

  // keys().size() if absent.
  uint32_t FindKey(std::string_view key) const {
    return !key.empty() && HasKeysOfKind(key[0]) ? ProbeFor(key) : keys_.size();
  }
  bool HasKeysOfKind(char kind) const {
    const auto place = static_cast<uint8_t>(kind);
    return place < kKinds && slots_[place] != slots_[place + 1];
  }
  // Brings what FindKey and `mentions` will read of these keys into the cache. A look-up waits for
  // memory four times in a row; this waits four times for all.
  void PrefetchKeys(std::span<const std::string_view> keys) const;
  // Empty for a key that only `find` knows.
  PostingList postings(uint32_t key) const;
  // Null if the doc lacks the key.
  const Posting* FindPosting(std::string_view key, uint32_t doc) const {
    const uint32_t number = FindKey(key);
    return number < keys_.size() ? postings(number).Find(doc) : nullptr;
  }
  // By doc. Modules have none.
  std::span<const Mention> mentions(uint32_t key) const {
    const MentionList* list = &MentionListOf(key);
    return Get<Mention>(kMentions).subspan(list->first, list[1].first - list->first);
  }
  uint32_t mentions_in_tools(uint32_t key) const { return MentionListOf(key).in_tools; }

 private:
  uint32_t ProbeFor(std::string_view key) const;
  const MentionList& MentionListOf(uint32_t key) const {
    return Get<MentionList>(kMentionLists)[Get<Key>(kKeys)[key].mentions];
  }
  template <typename Item>
  std::span<const Item> Get(Part part) const {
    return Section<Item, uint64_t>(block_, part);
  }
  template <typename Item = uint32_t>
  std::span<const Item> Slice(Part part, uint32_t doc, uint32_t Doc::* first) const {
    return Get<Item>(part).subspan(docs_[doc].*first, docs_[doc + 1].*first - docs_[doc].*first);
  }

  std::unique_ptr<MappedFile> file_;
  std::string name_;
  const char* block_;
  StringTable<uint64_t> ids_;
  KeyTable keys_;
  const uint32_t* slots_;
  const Doc* docs_;
  const Traits* traits_;
  const char* skeletons_;
  const char* outlines_;
};

}  // namespace wfsearch
