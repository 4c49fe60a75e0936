#include "searcher/message_parts.h"

#include <algorithm>

#include "common/base/limits.h"

namespace wfsearch {

StatusOr<Filter> ReadFilter(const v1::Filter& message) {
  size_t size = 0;
  const auto read = [&](const auto& messages) {
    std::vector<Label> labels;
    for (const v1::Label& label : messages) labels.push_back({label.key(), label.value()});
    size += std::max<size_t>(labels.size(), 1);
    return labels;
  };
  Filter filter{.none_of = read(message.none_of())};
  for (const v1::Filter::Clause& clause : message.all_of())
    filter.all_of.push_back(read(clause.any_of()));
  if (size > limits::kFilterLabels + 1)
    return Invalid("the filter has more labels than the limit of {}", limits::kFilterLabels);
  return filter;
}

StatusOr<std::vector<std::string>> ReadCountKeys(
    const google::protobuf::RepeatedPtrField<std::string>& keys) {
  if (static_cast<size_t>(keys.size()) > limits::kLabels)
    return Invalid("more keys to count than the limit of {}", limits::kLabels);
  return std::vector<std::string>(keys.begin(), keys.end());
}

void Describe(const WorkCounts& counts, v1::Stats& stats) {
  stats.set_candidates(static_cast<int32_t>(counts.candidates));
  stats.set_sorted_accesses(static_cast<int32_t>(counts.sorted_accesses));
  stats.set_random_accesses(static_cast<int32_t>(counts.random_accesses));
  stats.set_grammars_scored(static_cast<int32_t>(counts.grammars_scored));
}

void Describe(const std::vector<LabelCount>& counts,
              google::protobuf::RepeatedPtrField<v1::LabelCount>& messages) {
  for (const LabelCount& label : counts) {
    v1::LabelCount& out = *messages.Add();
    out.mutable_key()->assign(label.key);
    out.mutable_value()->assign(label.value);
    out.set_count(static_cast<int32_t>(label.count));
  }
}

}  // namespace wfsearch
