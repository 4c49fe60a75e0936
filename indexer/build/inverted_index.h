// The inverted index of a segment, built key by key.

#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "common/base/bytes.h"
#include "indexer/build/compiled.h"
#include "indexer/build/pieces.h"
#include "indexer/build/sharing.h"

namespace wfsearch {

class InvertedIndex {
 public:
  // One doc of a key's list, with the number of its posting among that doc's own.
  struct Entry {
    uint32_t doc;
    uint32_t posting;
    friend auto operator<=>(Entry, Entry) = default;
  };

  // `docs` are in the segment's order, and must outlive it.
  explicit InvertedIndex(std::span<const CompiledGrammar> docs);

  // Keys must ascend, and so must the docs of each list.
  void Add(std::string_view key, std::span<const Entry> entries, std::span<const Mention> mentions);

  // A section is given in pieces, so that the docs' blocks are not copied together first.
  using Sections = std::array<std::vector<std::string_view>, Segment::kParts>;
  // Call once. Fills in its own sections, which refer to it, and where each doc starts in them.
  Status Finish(Sections& sections, std::span<Segment::Doc> docs);

 private:
  uint32_t AddList(std::span<const Entry> entries);
  uint32_t AddMentions(std::span<const Mention> mentions);
  uint32_t AddBuckets(std::span<const uint32_t> docs);
  void FillSlots();

  std::span<const CompiledGrammar> docs_;
  std::vector<uint32_t> first_posting_;  // By doc, with a sentinel.
  Segment::KeyTable::Builder names_;
  std::vector<uint32_t> slots_;
  std::vector<uint32_t> words_;
  std::vector<Segment::Key> keys_;
  std::vector<Segment::List> lists_ = {{0, 0, Segment::List::kNoBuckets, 0}};
  std::vector<PostingList::Bucket> buckets_;
  Pieces<uint32_t> entries_;
  Pieces<Mention> mentions_;
  std::vector<const uint32_t*> list_starts_ = {nullptr};
  std::vector<const Mention*> mention_starts_ = {nullptr};
  std::vector<Segment::MentionList> mention_lists_ = {{0, 0}, {0, 0}};
  Sharing shared_lists_;
  Sharing shared_mentions_;
  std::vector<ByteWriter> doc_keys_;
  std::vector<uint32_t> last_keys_;  // By doc.

  // Of the list in hand.
  std::vector<uint32_t> fresh_;
  std::vector<Posting> postings_;
  std::vector<uint32_t> counting_;  // 0, 1, 2, ...
};

// Adds the keys of docs that were just compiled. To save memory, it takes them out of the docs.
void Invert(std::span<CompiledGrammar> docs, Dictionary& dictionary, InvertedIndex& index);

}  // namespace wfsearch
