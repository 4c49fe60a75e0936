// The parts that several of the Searcher's requests and responses have.

#pragma once

#include <string>
#include <vector>

#include "common/grammar/link.h"
#include "searcher/engine.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch {

StatusOr<Filter> ReadFilter(const v1::Filter& message);
StatusOr<std::vector<std::string>> ReadCountKeys(
    const google::protobuf::RepeatedPtrField<std::string>& keys);

template <typename Message>
void Summarize(const Index& index, DocRef ref, Message& message) {
  const Segment& segment = index.segment(ref);
  message.mutable_id()->assign(index.id(ref));
  if (const std::string_view title = segment.titles()[ref.doc]; !title.empty())
    message.mutable_title()->assign(title);
  if constexpr (requires { message.module(); }) message.set_module(segment.is_module(ref.doc));
  for (const uint32_t label : segment.labels_of(ref.doc)) {
    const auto [key, value] = SplitLabel(segment.labels()[label]);
    (*message.mutable_labels())[std::string(key)] = value;
  }
  if (const std::string_view version = segment.ValueOf(ref.doc, "version"); !version.empty())
    message.mutable_version()->assign(version);
  if (!segment.has_link(ref.doc)) return;
  const Outline outline = segment.outline(ref.doc);
  message.set_url(
      FillLink(outline.link(), outline.file(), outline.line(segment.skeleton(ref.doc).start())));
}

void Describe(const WorkCounts& counts, v1::Stats& stats);
void Describe(const std::vector<LabelCount>& counts,
              google::protobuf::RepeatedPtrField<v1::LabelCount>& messages);

}  // namespace wfsearch
