#include "searcher/message_parts.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/grammar/labels.h"
#include "common/grammar/link.h"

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

void PrefetchSummary(const Index& index, DocRef ref) {
  const Segment& segment = index.segment(ref);
  Prefetch(index.id(ref), 128);
  __builtin_prefetch(segment.titles()[ref.doc].data());
  __builtin_prefetch(segment.labels_and_facets_of(ref.doc).data());
}

void Summarize(const Index& index, DocRef ref, const SummaryFields& fields, WireWriter& out) {
  const Segment& segment = index.segment(ref);
  out.Text(fields.id, index.id(ref));
  out.TextIfAny(fields.title, segment.titles()[ref.doc]);
  if (fields.module != 0 && segment.is_module(ref.doc)) out.Number(fields.module, 1);
  const auto write = [&](int field, std::span<const uint32_t> labels) {
    for (const uint32_t label : labels) {
      const auto [key, value] = SplitLabel(segment.labels()[label]);
      out.Pair(field, key, value);
    }
  };
  write(fields.labels, segment.labels_of(ref.doc));
  if (fields.facets != 0) write(fields.facets, segment.facets_of(ref.doc));
  out.TextIfAny(fields.version, segment.version(ref.doc));
  if (std::ranges::any_of(segment.facets_of(ref.doc), [&](uint32_t facet) {
        const std::string_view entry = segment.labels()[facet];
        return entry.starts_with(kIncompleteFacet) && SplitLabel(entry).first == kIncompleteFacet;
      }))
    out.Number(fields.incomplete, 1);
  if (!segment.has_link(ref.doc)) return;
  const Outline outline = segment.outline(ref.doc);
  out.Text(fields.url, FillLink(outline.link(), outline.file(),
                                outline.line(segment.skeleton(ref.doc).start())));
}

void WriteSummary(const Index& index, DocRef ref, int field, WireWriter& out) {
  out.Message(field, [&] { Summarize(index, ref, SummaryFields::Of<v1::Summary>(), out); });
}

void WriteLabelCounts(const std::vector<LabelCount>& counts, int field, WireWriter& out) {
  for (const LabelCount& label : counts) {
    out.Message(field, [&] {
      out.Text(v1::LabelCount::kKeyFieldNumber, label.key);
      out.Text(v1::LabelCount::kValueFieldNumber, label.value);
      out.Number(v1::LabelCount::kCountFieldNumber, label.count);
    });
  }
}

}  // namespace wfsearch
