#pragma once

#include <string>

#include "common/index/snapshot.h"

namespace wfsearch {

// Fills the fields that IndexerStatus and SearcherStatus share.
template <typename Message>
void DescribeStatus(const Snapshot& snapshot, const std::string& space, Message& message) {
  const Index& index = snapshot.In(space);
  message.set_generation(snapshot.generation);
  message.set_catalog(snapshot.catalog);
  message.set_workflow_count(static_cast<int32_t>(index.workflows()));
  message.set_module_count(static_cast<int32_t>(index.modules()));
  message.set_segment_count(static_cast<int32_t>(index.segments().size()));
  message.set_version(WFSEARCH_VERSION);
}

}  // namespace wfsearch
