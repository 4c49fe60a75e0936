// A query looked up in an index. Each term is one bit of a Mask, and has one posting list in each
// segment, however many keys it stands for.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "common/base/budget.h"
#include "common/base/invariant.h"
#include "common/index/index.h"
#include "common/text/query.h"

namespace wfsearch {

// A set of query terms.
using Mask = uint32_t;

inline Mask Bit(size_t term) { return Mask{1} << term; }
inline bool Covers(Mask set, Mask subset) { return (subset & ~set) == 0; }
inline bool CoversAny(Mask set, std::span<const Mask> subsets) {
  return std::ranges::any_of(subsets, [&](Mask subset) { return Covers(set, subset); });
}

template <typename Visit>
void ForEachTerm(Mask terms, const Visit& visit) {
  for (; terms != 0; terms &= terms - 1) visit(static_cast<uint32_t>(std::countr_zero(terms)));
}

// One term in one segment.
class TermList {
 public:
  TermList(const Segment& segment, std::span<const Lookup> lookups, Ranking ranking,
           Budget& budget);

  const PostingList& postings() const { return list_; }

  // The segment's own postings behind one of postings(): one for each key of the term.
  template <typename Visit>
  void ForEachPart(const Posting& posting, const Visit& visit) const {
    if (!merged_) return visit(posting);
    for (uint32_t part = posting.occurrences; part < (&posting)[1].occurrences; ++part)
      visit(*merged_->parts[part]);
  }

 private:
  // The union of several keys' lists.
  struct Merged {
    std::vector<uint32_t> entries;  // Docs, numbers and orders.
    std::vector<Posting> postings;  // With a sentinel. Their `occurrences` index `parts`.
    std::vector<const Posting*> parts;
  };

  void Merge(const Segment& segment, std::span<const uint32_t> keys, Ranking ranking,
             Budget& budget);

  PostingList list_;
  std::shared_ptr<Merged> merged_;
};

class BoundQuery {
 public:
  // Lists are sorted for `ranking` only. `terms` and `budget` must last as long as For is called.
  BoundQuery(const Index& index, std::span<const QueryTerm> terms, Ranking ranking, Budget& budget);

  const Index& index() const { return index_; }
  size_t size() const { return size_; }
  Mask with_negated() const { return static_cast<Mask>((uint64_t{1} << size_) - 1); }
  // The terms that a run must hold. Negated ones follow them.
  Mask all() const { return static_cast<Mask>((uint64_t{1} << wanted_) - 1); }
  // For each NOT, the terms that a run must not hold all of.
  const std::vector<Mask>& forbidden() const { return forbidden_; }
  bool MustAvoid(DocRef ref) const {
    return !forbidden_.empty() && CoversAny(HeldBy(ref), forbidden_);
  }

  // The query as it reads in `root`, and in all that it reuses: with the overrides of its lookups
  // applied. What a word means depends on the workflow that is asked about, not on the part that
  // has the word, so it cannot be settled at indexing. This query's own postings bound those of
  // every reading. Docs that read alike get the same object.
  const BoundQuery& For(DocRef root) const;

  std::span<const TermList> lists(uint32_t segment) const {
    return std::span(lists_).subspan(segment * size_, size_);
  }
  std::span<const TermList> wanted_lists(uint32_t segment) const {
    return lists(segment).first(wanted_);
  }
  const Posting* Find(DocRef ref, uint32_t term) const {
    return lists(ref.segment)[term].postings().Find(ref.doc);
  }
  // The terms that occur anywhere in a doc or what it reuses.
  Mask HeldBy(DocRef ref) const;
  // Visits the occurrences of a term in a doc that some tree within `bound` has, and perhaps a few
  // more. `posting` is what Find gave. Returns their number.
  template <typename Visit>
  size_t ForEachOccurrence(DocRef ref, const Skeleton& skeleton, uint32_t term,
                           const Posting& posting, Cost bound, const Visit& visit) const {
    size_t count = 0;
    lists(ref.segment)[term].ForEachPart(posting, [&](const Posting& part) {
      Skeleton::Occurrence::ForEach(skeleton.occurrences(part.occurrences), bound,
                                    [&](Skeleton::Occurrence at) {
                                      INVARIANT(at.is_slot() ? skeleton.is_slot(at.slot())
                                                             : at.place < skeleton.rule_count());
                                      ++count;
                                      visit(at);
                                    });
    });
    return count;
  }
  // Visits the sorted lists of a doc's own terminals that hold a term.
  template <typename Visit>
  void ForEachTerminals(DocRef ref, uint32_t term, const Visit& visit) const {
    const Posting* posting = Find(ref, term);
    if (posting == nullptr) return;
    const Segment& segment = index_.segment(ref);
    lists(ref.segment)[term].ForEachPart(*posting, [&](const Posting& part) {
      visit(segment.outline(ref.doc).terminals_of(&part - segment.postings_of(ref.doc).data()));
    });
  }
  // Adds those of `terms` to the rules that have them, and marks those rules' heads and the slots.
  void MarkOccurrences(DocRef ref, const Skeleton& skeleton, Mask terms, std::span<Mask> by_rule,
                       std::span<uint8_t> nodes) const;

 private:
  // An override that some doc of a segment sets off.
  struct Trigger {
    PostingList docs;
    uint32_t term;
    const Lookup* lookup;
    const Lookup::Override* override;
  };
  using Overrides = std::vector<const Lookup::Override*>;

  BoundQuery(const BoundQuery& broad, Mask changed, const Overrides& overrides);
  void FindTriggers(uint32_t segment) const;

  const Index& index_;
  std::span<const QueryTerm> terms_;
  Ranking ranking_;
  Budget& budget_;
  size_t size_;
  size_t wanted_ = 0;
  std::vector<Mask> forbidden_;
  std::vector<TermList> lists_;

  // What For remembers. The triggers are those of the segment that it saw last.
  mutable uint32_t trigger_segment_ = UINT32_MAX;
  mutable std::vector<Trigger> triggers_;
  mutable Overrides applied_;
  mutable std::map<Overrides, std::unique_ptr<BoundQuery>> readings_;
};

}  // namespace wfsearch
