// What every call passes through on its way to a handler: tokens, a limit on calls, and metrics.

#pragma once

#include <absl/functional/function_ref.h>

#include <atomic>
#include <string>

#include "common/rpc/status.h"
#include "common/rpc/tokens.h"

namespace grpc {
class ServerContext;
}

namespace wfsearch {

// Not OK once the caller has given up or its deadline has passed.
Status Interrupted(const grpc::ServerContext& context);

class Gate {
 public:
  // One call in progress.
  class Call {
   public:
    // Checks that the caller may use the namespace, and returns its full name.
    StatusOr<std::string> Enter(const std::string& space) const;
    Status Interrupted() const { return wfsearch::Interrupted(context_); }
    // Calls that wait have a limit of their own, and so do not crowd out the others.
    Status Waiting(absl::FunctionRef<Status()> wait) const;
    bool draining() const { return gate_.draining_; }

   private:
    friend Gate;
    Call(Gate& gate, grpc::ServerContext& context) : gate_(gate), context_(context) {}
    Status Authorize(Right right);

    Gate& gate_;
    grpc::ServerContext& context_;
    std::vector<std::shared_ptr<const Grant>> grants_;  // Those with the right that the call needs.
  };

  // Call before serving. Until then, everyone is let in. `tokens` may be null.
  void Guard(std::shared_ptr<const Tokens> tokens, int most_calls) {
    tokens_ = std::move(tokens);
    most_calls_ = most_calls;
  }

  grpc::Status Run(grpc::ServerContext* context, const char* method, Right right,
                   absl::FunctionRef<Status(const Call&)> handler);

  // Tells calls that never end by themselves to end.
  void Drain() { draining_ = true; }
  bool idle() const { return calls_ == 0 && waiting_ == 0; }

 private:
  std::shared_ptr<const Tokens> tokens_;
  int most_calls_ = INT32_MAX;
  std::atomic<int> calls_ = 0;
  std::atomic<int> waiting_ = 0;
  std::atomic<bool> draining_ = false;
};

}  // namespace wfsearch
