#include "indexer/build/merge.h"

#include <algorithm>
#include <set>

namespace wfsearch {
namespace {

// Bounds the memory of a merge, what a searcher must fetch at once, and a segment's 32-bit offsets.
constexpr size_t kLargestMerge = size_t{2} << 30;

// Goes through the keys of one segment, and gives its lists as the merged segment numbers docs.
class KeyCursor {
 public:
  KeyCursor(const Index& index, uint32_t position, std::span<const CompiledGrammar> merged)
      : segment_(index.segments()[position].get()), places_(segment_->size(), kGone) {
    for (uint32_t doc = 0; doc < segment_->size(); ++doc) {
      if (!index.IsLive({position, doc})) continue;
      places_[doc] =
          static_cast<uint32_t>(std::ranges::lower_bound(merged, segment_->ids()[doc],
                                                         std::less<>(), &CompiledGrammar::id) -
                                merged.begin());
    }
  }

  bool is_done() const { return key_ == segment_->keys().size(); }
  std::string_view key() const { return segment_->keys()[key_]; }

  // Merges its lists into these, and moves on.
  void Take(std::vector<InvertedIndex::Entry>& entries, std::vector<Mention>& mentions) {
    const auto entries_before = std::ssize(entries);
    const PostingList list = segment_->postings(key_);
    for (size_t i = 0; i < list.size(); ++i) {
      if (const uint32_t doc = list.docs[i]; places_[doc] != kGone)
        entries.push_back({places_[doc], list.numbers[i] - segment_->first_posting(doc)});
    }
    std::ranges::inplace_merge(entries, entries.begin() + entries_before);
    const auto mentions_before = std::ssize(mentions);
    for (Mention mention : segment_->mentions(key_++)) {
      mention.doc = places_[mention.doc];
      if (mention.doc != kGone) mentions.push_back(mention);
    }
    std::ranges::inplace_merge(mentions, mentions.begin() + mentions_before, {}, &Mention::doc);
  }

 private:
  static constexpr uint32_t kGone = UINT32_MAX;

  const Segment* segment_;
  std::vector<uint32_t> places_;  // By doc.
  uint32_t key_ = 0;
};

void MergeKeys(std::vector<KeyCursor> cursors, PageSweeper sweeper, InvertedIndex& merged) {
  std::vector<InvertedIndex::Entry> entries;
  std::vector<Mention> mentions;
  while (std::erase_if(cursors, std::mem_fn(&KeyCursor::is_done)), !cursors.empty()) {
    const std::string_view key = std::ranges::min_element(cursors, {}, &KeyCursor::key)->key();
    entries.clear();
    mentions.clear();
    for (KeyCursor& cursor : cursors) {
      if (cursor.key() == key) cursor.Take(entries, mentions);
    }
    merged.Add(key, entries, mentions);
    sweeper.Note(entries.size() * (2 * sizeof(InvertedIndex::Entry) + sizeof(Mention)));
  }
}

}  // namespace

std::optional<size_t> PickMerge(const Index& index) {
  // Small segments wait for company, so that a stream of writes is not merged after each one.
  constexpr size_t kSmallBytes = size_t{1} << 20;
  constexpr size_t kCompany = 4;
  const Segments& segments = index.segments();
  std::optional<size_t> pick;
  size_t newer_bytes = 0;
  for (size_t position = segments.size(); position-- > 0;) {
    const size_t bytes = segments[position]->bytes().size();
    const bool outgrown =
        bytes <= newer_bytes && (bytes > kSmallBytes || segments.size() - position >= kCompany);
    const bool mostly_dead = index.HiddenIn(position) * 2 > segments[position]->size();
    if ((outgrown && bytes + newer_bytes <= kLargestMerge) || mostly_dead) pick = position;
    newer_bytes += bytes;
  }
  return pick;
}

StatusOr<std::optional<std::string>> WriteMerged(const Index& index, size_t from,
                                                 const Path& directory) {
  SegmentContents contents;
  std::set<std::string> deleted;
  for (auto position = static_cast<uint32_t>(from); position < index.segments().size();
       ++position) {
    const Segment& segment = *index.segments()[position];
    contents.files.push_back(&segment.file());
    for (uint32_t doc = 0; doc < segment.size(); ++doc) {
      if (index.IsLive({position, doc}))
        contents.docs.push_back(CompiledGrammar::WithoutKeys(segment, doc));
    }
    for (uint32_t i = 0; i < segment.deleted().size(); ++i) {
      const std::string_view id = segment.deleted()[i];
      if (!index.Find(id) && index.FindBefore(id, from)) deleted.emplace(id);
    }
  }
  contents.deleted.assign(deleted.begin(), deleted.end());
  if (contents.docs.empty() && contents.deleted.empty()) return std::nullopt;
  const std::vector<const MappedFile*> files = contents.files;
  const auto add_keys = [&](std::span<const CompiledGrammar> docs, InvertedIndex& merged) {
    std::vector<KeyCursor> cursors;
    for (size_t position = from; position < index.segments().size(); ++position)
      cursors.emplace_back(index, position, docs);
    MergeKeys(std::move(cursors), PageSweeper(files), merged);
  };
  return WriteSegment(std::move(contents), directory, add_keys);
}

}  // namespace wfsearch
