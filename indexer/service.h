// The Indexer service of the API.

#pragma once

#include <memory>

#include "common/rpc/gate.h"
#include "indexer/indexer.h"

namespace grpc {
class Service;
}

namespace wfsearch {

std::shared_ptr<grpc::Service> MakeIndexerService(Indexer& indexer, Gate& gate);

}  // namespace wfsearch
