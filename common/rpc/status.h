// Statuses to and from gRPC's, which has the same codes.

#pragma once

#include <grpcpp/support/status.h>

#include "common/base/status.h"
#include "common/text/unicode.h"

namespace wfsearch {

inline grpc::Status ToGrpc(const Status& status) {
  if (status.ok()) return grpc::Status::OK;
  // The message travels in a header, where clients allow 8 KiB and a byte can take three.
  constexpr size_t kMostBytes = 2000;
  std::string message = Printable(Shorten(Message(status), kMostBytes));
  for (size_t most = kMostBytes; message.size() > kMostBytes; most /= 2)
    message = Shorten(message, most);
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

inline Status FromGrpc(const grpc::Status& status) {
  return {static_cast<Code>(status.error_code()), status.error_message()};
}

}  // namespace wfsearch
