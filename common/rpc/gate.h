// What every call passes through on its way to a handler.

#pragma once

#include <absl/functional/function_ref.h>

#include <atomic>
#include <string>

#include "common/rpc/status.h"

namespace grpc {
class ServerContext;
}

namespace wfsearch {

enum class Right : uint8_t { kRead, kWrite, kReplicate };

class Gate {
 public:
  // One call in progress.
  class Call {
   public:
    Call(const Gate& gate, grpc::ServerContext& context, Right right)
        : gate_(gate), context_(context), right_(right) {}

    // Checks that the caller may use the namespace, and returns its full name.
    StatusOr<std::string> Enter(const std::string& space) const;
    // Not OK once the caller has given up or its deadline has passed.
    Status Interrupted() const;
    bool draining() const { return gate_.draining_; }

   private:
    const Gate& gate_;
    grpc::ServerContext& context_;
    Right right_;
  };

  grpc::Status Run(grpc::ServerContext* context, const char* method, Right right,
                   absl::FunctionRef<Status(const Call&)> handler);

  // Tells calls that never end by themselves to end.
  void Drain() { draining_ = true; }

 private:
  std::atomic<bool> draining_ = false;
};

}  // namespace wfsearch
