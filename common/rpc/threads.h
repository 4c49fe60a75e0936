#pragma once

#include <grpcpp/server_builder.h>

namespace wfsearch {

// With fewer idle threads than this, gRPC starts and ends one for nearly every call.
inline void KeepThreads(grpc::ServerBuilder& builder) {
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 16);
}

}  // namespace wfsearch
