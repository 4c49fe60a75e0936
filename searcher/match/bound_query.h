// A query looked up in an index. Each term is one bit of a Mask, and has one posting list in each
// segment, however many keys it stands for.

#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "common/base/budget.h"
#include "common/index/index.h"
#include "common/text/query.h"

namespace wfsearch {

// A set of query terms.
using Mask = uint32_t;

inline Mask Bit(size_t term) { return Mask{1} << term; }
inline bool Covers(Mask set, Mask subset) { return (subset & ~set) == 0; }

template <typename Visit>
void ForEachTerm(Mask terms, const Visit& visit) {
  for (; terms != 0; terms &= terms - 1) visit(static_cast<uint32_t>(std::countr_zero(terms)));
}

enum class Ranking : uint8_t { kBest, kProbability };

// One term in one segment.
class TermList {
 public:
  TermList(const Segment& segment, const QueryTerm& term, Ranking ranking, Budget& budget);

  const PostingList& postings() const { return list_; }
  std::span<const uint32_t> keys() const {
    return merged_ ? std::span(merged_->keys) : std::span(&key_, list_.size() > 0 ? 1 : 0);
  }

  // Offsets of the occurrence lists behind one of postings().
  std::span<const uint32_t> OccurrencesOf(const Posting& posting) const {
    if (!merged_) return {&posting.occurrences, 1};
    const uint32_t* first = merged_->offsets.data();
    return {first + posting.occurrences, first + (&posting)[1].occurrences};
  }

 private:
  // The union of several keys' lists.
  struct Merged {
    std::vector<uint32_t> keys;
    std::vector<uint32_t> docs;
    std::vector<Posting> postings;  // With a sentinel.
    std::vector<uint32_t> offsets;
    std::vector<PostingList::Ranked> ranked;
  };

  void Merge(const Segment& segment, Ranking ranking, Budget& budget);

  PostingList list_;
  uint32_t key_ = 0;
  std::unique_ptr<Merged> merged_;
};

class BoundQuery {
 public:
  // Lists are sorted for `ranking` only.
  BoundQuery(const Index& index, std::span<const QueryTerm> terms, Ranking ranking, Budget& budget);

  const Index& index() const { return index_; }
  size_t size() const { return size_; }
  Mask all() const { return static_cast<Mask>((uint64_t{1} << size_) - 1); }

  std::span<const TermList> lists(uint32_t segment) const {
    return std::span(lists_).subspan(segment * size_, size_);
  }
  const Posting* Find(DocRef ref, uint32_t term) const {
    return lists(ref.segment)[term].postings().Find(ref.doc);
  }
  // The terms that occur anywhere in a doc or what it reuses.
  Mask HeldBy(DocRef ref) const;

 private:
  const Index& index_;
  size_t size_;
  std::vector<TermList> lists_;
};

}  // namespace wfsearch
