#include "searcher/suggest/label_keys.h"

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "searcher/match/visibility.h"
#include "searcher/suggest/edit_counter.h"

namespace wfsearch {
namespace {

std::set<std::string_view> KnownKeys(const Index& index) {
  std::set<std::string_view> keys;
  for (uint32_t position = 0; position < index.segments().size(); ++position) {
    const Segment& segment = *index.segments()[position];
    std::vector<bool> is_used(segment.labels().size(), index.HiddenIn(position) == 0);
    for (uint32_t doc = 0; index.HiddenIn(position) > 0 && doc < segment.size(); ++doc) {
      if (!index.IsLive({position, doc})) continue;
      for (const uint32_t label : segment.labels_and_facets_of(doc)) is_used[label] = true;
    }
    for (uint32_t label = 0; label < is_used.size(); ++label) {
      if (is_used[label]) keys.insert(SplitLabel(segment.labels()[label]).first);
    }
  }
  return keys;
}

}  // namespace

std::map<std::string, std::string> UnknownKeys(const Index& index,
                                               const std::set<std::string>& keys) {
  std::map<std::string, std::string> unknown;
  if (keys.empty()) return unknown;
  const std::set<std::string_view> known = KnownKeys(index);
  for (const std::string& key : keys) {
    if (known.contains(key)) continue;
    const std::u32string letters = CodePoints(Fold(key.substr(0, limits::kNameBytes)));
    EditCounter counter(letters, letters.size() < 3 ? 0 : letters.size() < 8 ? 1 : 2);
    std::pair<size_t, std::string_view> nearest = {SIZE_MAX, ""};
    for (const std::string_view other : known)
      nearest = std::min(nearest, {counter.To(Fold(other)).value_or(SIZE_MAX), other});
    unknown[key] = nearest.second;
  }
  return unknown;
}

}  // namespace wfsearch
