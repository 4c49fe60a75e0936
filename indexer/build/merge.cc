#include "indexer/build/merge.h"

#include <set>

namespace wfsearch {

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
    if (outgrown || mostly_dead) pick = position;
    newer_bytes += bytes;
  }
  return pick;
}

SegmentContents MergedContents(const Index& index, size_t from) {
  SegmentContents contents;
  std::set<std::string> deleted;
  for (auto position = static_cast<uint32_t>(from); position < index.segments().size();
       ++position) {
    const Segment& segment = *index.segments()[position];
    for (uint32_t doc = 0; doc < segment.size(); ++doc) {
      if (index.IsLive({position, doc}))
        contents.docs.push_back(CompiledGrammar::From(segment, doc));
    }
    for (uint32_t i = 0; i < segment.deleted().size(); ++i) {
      const std::string_view id = segment.deleted()[i];
      if (!index.Find(id) && index.FindBefore(id, from)) deleted.emplace(id);
    }
  }
  contents.deleted.assign(deleted.begin(), deleted.end());
  return contents;
}

}  // namespace wfsearch
