#include "common/rpc/gate.h"

#include <grpcpp/server_context.h>

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/grammar/validate.h"

namespace wfsearch {

StatusOr<std::string> Gate::Call::Enter(const std::string& space) const {
  if (space.empty()) return "default";
  RETURN_IF_ERROR(CheckName("namespace", space, limits::kNameBytes));
  return space;
}

Status Gate::Call::Interrupted() const {
  if (context_.deadline() <= std::chrono::system_clock::now())
    return Error(Code::kDeadlineExceeded, "the deadline has passed");
  return context_.IsCancelled() ? Error(Code::kCancelled, "the call was cancelled") : OkStatus();
}

grpc::Status Gate::Run(grpc::ServerContext* context, const char* method, Right right,
                       absl::FunctionRef<Status(const Call&)> handler) {
  const Status status = handler(Call(*this, *context, right));
  if (!status.ok())
    Log(Level::kDebug, "call failed", {{"method", method}, {"cause", Message(status)}});
  return ToGrpc(status);
}

}  // namespace wfsearch
