// A client's stream, read so that a clean end can be told from a failure. ServerReader gives false
// for both, and says that the call was cancelled only some time later.

#pragma once

#include <google/protobuf/message_lite.h>
#include <grpcpp/impl/codegen/method_handler.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/server_context.h>

#include <functional>

#include "common/base/status.h"

namespace wfsearch {

class ClientStream {
 public:
  explicit ClientStream(grpc::internal::Call& call) : call_(call) {}

  // False at a clean end.
  StatusOr<bool> Read(google::protobuf::MessageLite& message);

 private:
  grpc::internal::Call& call_;
};

// For Service::MarkMethodStreamed.
template <typename Response>
class ClientStreamHandler final : public grpc::internal::MethodHandler {
 public:
  using Method = std::function<grpc::Status(grpc::ServerContext*, ClientStream, Response*)>;
  explicit ClientStreamHandler(Method method) : method_(std::move(method)) {}

  void RunHandler(const HandlerParameter& parameter) override {
    const auto run = [&](void*, grpc::ServerContext* context, void*, Response* response) {
      return method_(context, ClientStream(*parameter.call), response);
    };
    grpc::internal::ClientStreamingHandler<void, grpc::ByteBuffer, Response>(run, nullptr)
        .RunHandler(parameter);
  }

 private:
  Method method_;
};

}  // namespace wfsearch
