#include "common/rpc/client.h"

#include <absl/strings/str_split.h>
#include <grpcpp/grpcpp.h>

namespace wfsearch {

StatusOr<Peers> Peers::Dial(const std::string& addresses, const ClientOptions& /*options*/) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // gRPC's own back-off grows to two minutes, far longer than a restart takes.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // The services sit beside their callers, where a web proxy from the environment cannot reach.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  Peers peers;
  for (const absl::string_view piece : absl::StrSplit(addresses, ',')) {
    const std::string address(piece);
    if (address.find(':') == std::string::npos) return Invalid("'{}' is not HOST:PORT", address);
    peers.peers_.push_back({address, grpc::CreateCustomChannel(
                                         address, grpc::InsecureChannelCredentials(), arguments)});
  }
  return peers;
}

void Peers::Prepare(grpc::ClientContext& /*context*/) const {}

}  // namespace wfsearch
