// Which candidates are hits, and which are folded beneath others: parts beneath the workflows that
// run them, and the versions of a workflow beneath one of them.

#pragma once

#include <optional>
#include <vector>

#include "searcher/find/candidates.h"

namespace wfsearch {

using FewRefs = absl::InlinedVector<DocRef, 3>;

class Folding {
 public:
  Folding(const Index& index, const Visibility& visibility, const Words& words,
          const Candidates& candidates, Budget& budget)
      : index_(index),
        visibility_(visibility),
        words_(words),
        candidates_(candidates),
        budget_(budget) {}

  // Never kUndeclared. Nothing if it fails a demand, or is a part that is folded.
  std::optional<About::Role> RoleAsHit(const Found& found) const;

  // These give the first `most`.
  FewRefs NamedParts(const Found& whole, size_t most);
  FewRefs EntriesAbove(DocRef part, size_t most) const;

 private:
  static constexpr size_t kUsualUsers = 32;
  using Refs = absl::InlinedVector<DocRef, kUsualUsers>;

  bool Counts(DocRef user) const;
  bool IsEntry(DocRef ref) const;
  Refs Above(DocRef part) const;

  const Index& index_;
  const Visibility& visibility_;
  const Words& words_;
  const Candidates& candidates_;
  Budget& budget_;
  uint32_t walks_ = 0;
  Borrowed<std::vector<const Found*>> parts_;
};

}  // namespace wfsearch
