#pragma once

#include <memory>

#include "common/rpc/server.h"

namespace grpc {
class ServerCredentials;
}

namespace wfsearch {

// Each handshake reads the files again. If they are then unusable, the last good ones stay.
StatusOr<std::shared_ptr<grpc::ServerCredentials>> ServerTls(const ServerOptions& options);

}  // namespace wfsearch
