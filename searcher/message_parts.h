// The parts that several of the Searcher's requests and responses have.

#pragma once

#include <string>
#include <vector>

#include "common/base/wire_writer.h"
#include "common/rpc/paging.h"
#include "searcher/engine.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch {

StatusOr<Filter> ReadFilter(const v1::Filter& message);
StatusOr<std::vector<std::string>> ReadCountKeys(
    const google::protobuf::RepeatedPtrField<std::string>& keys);

// The numbers of the fields with which a message says which workflow it is about.
struct SummaryFields {
  template <typename Message>
  static constexpr SummaryFields Of() {
    SummaryFields fields{Message::kIdFieldNumber,     Message::kTitleFieldNumber,
                         Message::kLabelsFieldNumber, Message::kVersionFieldNumber,
                         Message::kUrlFieldNumber,    Message::kIncompleteFieldNumber};
    if constexpr (requires { Message::kModuleFieldNumber; })
      fields.module = Message::kModuleFieldNumber;
    if constexpr (requires { Message::kFacetsFieldNumber; })
      fields.facets = Message::kFacetsFieldNumber;
    return fields;
  }

  int id;
  int title;
  int labels;
  int version;
  int url;
  int incomplete;
  int module = 0;  // These two only in some.
  int facets = 0;
};

// Asks early for what Summarize reads. A loop of these waits for memory no longer than one does.
void PrefetchSummary(const Index& index, DocRef ref);
void Summarize(const Index& index, DocRef ref, const SummaryFields& fields, WireWriter& out);
// As a field of type Summary.
void WriteSummary(const Index& index, DocRef ref, int field, WireWriter& out);
void WriteLabelCounts(const std::vector<LabelCount>& counts, int field, WireWriter& out);

// Writes a message for each of the items that fit in a page, and always for the first. Gives their
// number.
template <typename Items, typename Fill>
size_t WritePage(const Items& items, int field, WireWriter& out, const Fill& fill) {
  const size_t start = out.size();
  for (size_t i = 0; i < items.size(); ++i) {
    const size_t before = out.size();
    out.Message(field, [&] { fill(items[i]); });
    if (i == 0 || out.size() - start <= kPageBytes) continue;
    out.CutTo(before);
    return i;
  }
  return items.size();
}

}  // namespace wfsearch
