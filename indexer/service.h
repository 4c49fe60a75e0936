// The Indexer service of the API.

#pragma once

#include <memory>

#include "common/rpc/gate.h"
#include "indexer/indexer.h"

namespace grpc {
class Service;
}

namespace wfsearch {

// Metadata by which `restore` says that the files of an import come from an export of format 1.
inline constexpr char kEarlierVersionKey[] = "wfsearch-earlier-version";
// Metadata by which it says that a write was allowed once, whatever the rule on reuse is now.
inline constexpr char kRestoringKey[] = "wfsearch-restoring";

std::shared_ptr<grpc::Service> MakeIndexerService(Indexer& indexer, Gate& gate);

}  // namespace wfsearch
