// The Replication service of the API.

#pragma once

#include "indexer/service.h"

namespace wfsearch {

std::shared_ptr<grpc::Service> MakeReplicationService(Indexer& indexer, Gate& gate);

}  // namespace wfsearch
