#include "searcher/match/visibility.h"

#include <algorithm>

#include "common/grammar/labels.h"
#include "common/text/close_ids.h"

namespace wfsearch {
namespace {

std::vector<uint32_t> Numbers(const Segment& segment, const std::vector<Label>& labels) {
  std::vector<uint32_t> numbers;
  for (const Label& label : labels) {
    const uint32_t number = segment.labels().Find(label.key + '\0' + label.value);
    if (number < segment.labels().size()) numbers.push_back(number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

}  // namespace

Visibility::Visibility(const Index& index, const Filter& filter, Scope scope)
    : index_(index), scope_(scope) {
  if (filter.all_of.empty() && filter.none_of.empty()) return;
  std::vector<Label> none_of = filter.none_of;
  for (const Label& label : filter.none_of)
    none_of.push_back({WithheldKey(label.key, label.value)});
  for (const auto& segment : index.segments()) {
    auto& clauses = clauses_.emplace_back();
    clauses.push_back(Numbers(*segment, none_of));
    for (const std::vector<Label>& any_of : filter.all_of)
      clauses.push_back(Numbers(*segment, any_of));
  }
}

bool Visibility::Passes(DocRef ref) const {
  const std::span<const uint32_t> labels = index_.segment(ref).labels_and_facets_of(ref.doc);
  const auto meets = [&](const std::vector<uint32_t>& clause) {
    return std::ranges::any_of(
        labels, [&](uint32_t label) { return std::ranges::binary_search(clause, label); });
  };
  const auto& clauses = clauses_[ref.segment];
  return !meets(clauses.front()) && std::all_of(clauses.begin() + 1, clauses.end(), meets);
}

Status UnknownId(const Index& index, const Visibility& visibility, std::string_view id) {
  CloseIds close(id);
  index.ForEachLive([&](DocRef ref) {
    if (visibility.Allows(ref)) close.Consider(index.id(ref), index.segment(ref).titles()[ref.doc]);
  });
  return close.NotFound();
}

}  // namespace wfsearch
