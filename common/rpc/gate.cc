#include "common/rpc/gate.h"

#include <grpcpp/server_context.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/grammar/validate.h"
#include "common/rpc/metrics.h"

namespace wfsearch {

Status Gate::Call::Authorize(Right right) {
  if (!gate_.tokens_) return OkStatus();
  constexpr std::string_view kScheme = "bearer ";
  const auto header = context_.client_metadata().find("authorization");
  const std::string_view value =
      header == context_.client_metadata().end()
          ? ""
          : std::string_view(header->second.data(), header->second.size());
  if (AsciiLower(value.substr(0, kScheme.size())) != kScheme)
    return Error(Code::kUnauthenticated, "a bearer token is required");
  grants_ = gate_.tokens_->Find(value.substr(kScheme.size()));
  if (grants_.empty()) return Error(Code::kUnauthenticated, "the token is not known");
  std::erase_if(grants_, [&](const auto& grant) { return !grant->rights.contains(right); });
  if (!grants_.empty()) return OkStatus();
  return Error(Code::kPermissionDenied, "the token has no right to {}",
               right == Right::kRead    ? "read"
               : right == Right::kWrite ? "write"
                                        : "replicate");
}

StatusOr<std::string> Gate::Call::Enter(const std::string& space) const {
  if (!space.empty()) {
    RETURN_IF_ERROR(CheckName("namespace", space, limits::kNameBytes));
  }
  std::string name = space.empty() ? "default" : space;
  const auto covers = [&](const auto& grant) {
    return grant->namespaces.empty() || grant->namespaces.contains(name);
  };
  if (gate_.tokens_ && std::ranges::none_of(grants_, covers))
    return Error(Code::kPermissionDenied, "the token has no such right in the namespace '{}'",
                 name);
  return name;
}

Status Interrupted(const grpc::ServerContext& context) {
  if (context.deadline() <= std::chrono::system_clock::now())
    return Error(Code::kDeadlineExceeded, "the deadline has passed");
  return context.IsCancelled() ? Error(Code::kCancelled, "the call was cancelled") : OkStatus();
}

Status Gate::Call::Waiting(absl::FunctionRef<Status()> wait) const {
  const bool has_room = ++gate_.waiting_ <= gate_.most_calls_;
  --gate_.calls_;
  Status status =
      has_room ? wait()
               : Error(Code::kUnavailable, "more calls wait for a generation than the limit of {}",
                       gate_.most_calls_);
  ++gate_.calls_;
  --gate_.waiting_;
  return status;
}

grpc::Status Gate::Run(grpc::ServerContext* context, const char* method, Right right,
                       absl::FunctionRef<Status(const Call&)> handler) {
  const auto start = std::chrono::steady_clock::now();
  Call call(*this, *context);
  Status status = call.Authorize(right);
  if (status.ok()) {
    // Searchers are not counted, so that a flood of calls cannot cut them off.
    const int weight = right == Right::kReplicate ? 0 : 1;
    if ((calls_ += weight) > most_calls_ && weight > 0) {
      status =
          Error(Code::kResourceExhausted, "more calls at once than the limit of {}", most_calls_);
    } else {
      status = handler(call);
    }
    calls_ -= weight;
  }
  CountCall(method, status.code(),
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  if (!status.ok()) {
    const bool our_fault = absl::IsInternal(status) || absl::IsDataLoss(status);
    Log(our_fault ? Level::kError : Level::kDebug, "call failed",
        {{"method", method}, {"peer", context->peer()}, {"cause", Message(status)}});
  }
  return ToGrpc(status);
}

}  // namespace wfsearch
