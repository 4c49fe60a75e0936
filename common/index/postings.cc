#include "common/index/postings.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

namespace wfsearch {

void PostingList::Rank(Ranking ranking, uint32_t* order) const {
  __extension__ using Row = unsigned __int128;
  absl::InlinedVector<Row, kShort> rows(size());
  for (uint32_t i = 0; i < size(); ++i) {
    const Posting& posting = (*this)[i];
    rows[i] = static_cast<Row>(posting.LeastCost(ranking)) << 64 |
              static_cast<uint64_t>(UINT16_MAX - posting.relevance) << 32 | i;
  }
  std::sort(rows.begin(), rows.end());
  for (const Row row : rows) *order++ = static_cast<uint32_t>(row);
}

}  // namespace wfsearch
