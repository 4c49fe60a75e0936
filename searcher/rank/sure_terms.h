// The terms that every run of a grammar holds, which takes no arithmetic. Their chance is 1.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <vector>

#include "searcher/match/bound_query.h"

namespace wfsearch {

// Good for one query, which is bound for `probability`.
class SureTerms {
 public:
  SureTerms(const BoundQuery& query, Budget& budget) : query_(query), budget_(budget) {}

  Mask Of(DocRef ref);

 private:
  Mask Possible(DocRef ref) const;
  Mask Solve(const Skeleton& skeleton, Mask possible);

  const BoundQuery& query_;
  Budget& budget_;
  absl::flat_hash_map<uint64_t, Mask> known_;

  // Of the grammar in hand.
  std::vector<Mask> direct_;
  std::vector<uint8_t> marked_;
  std::vector<Mask> sure_;  // By node.
};

}  // namespace wfsearch
