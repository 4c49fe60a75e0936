#include "common/rpc/client.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>

#include "common/base/bytes.h"
#include "common/base/files.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(const ClientOptions& options) {
  if (!options.tls && options.ca.empty() && options.cert.empty())
    return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions tls;
  const char* system = getenv("SSL_CERT_FILE");
  if (const std::string ca = options.ca.empty() && system != nullptr ? system : options.ca;
      !ca.empty()) {
    ASSIGN_OR_RETURN(tls.pem_root_certs, ReadFile(ca));
    if (tls.pem_root_certs.empty()) return Invalid("{} is empty", ca);
  }
  if (!options.cert.empty()) {
    ASSIGN_OR_RETURN(tls.pem_cert_chain, ReadFile(options.cert));
    ASSIGN_OR_RETURN(tls.pem_private_key, ReadFile(options.key));
  }
  return grpc::SslCredentials(tls);
}

uint64_t HashOfCertificates(const ClientOptions& options) {
  std::string all;
  for (const std::string& file : {options.ca, options.cert, options.key})
    all += file.empty() ? "" : ReadFile(file).value_or("");
  return Hash(all);
}

StatusOr<std::string> ReadToken(const std::string& file) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(file));
  const std::string_view token = Trim(text);
  if (token.empty() || !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return Invalid("{} must hold one token, of printable ASCII, and nothing else", file);
  }
  return std::string(token);
}

grpc::ChannelArguments ArgumentsFor(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // gRPC's own back-off grows to two minutes, far longer than a restart takes.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // The services sit beside their callers, where a web proxy from the environment cannot reach.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (address.starts_with("dns:///")) {
    arguments.SetServiceConfigJSON(
        R"({"loadBalancingConfig": [{"round_robin": {}}], "healthCheckConfig": {"serviceName": ""}})");
  }
  return arguments;
}

}  // namespace

StatusOr<Peers> Peers::Dial(const std::string& addresses, const ClientOptions& options) {
  Peers peers;
  peers.options_ = options;
  peers.certificates_ = HashOfCertificates(options);
  ASSIGN_OR_RETURN(const auto credentials, Credentials(options));
  if (!options.token_file.empty()) {
    RETURN_IF_ERROR(ReadToken(options.token_file).status());
  }
  for (const absl::string_view piece : absl::StrSplit(addresses, ',')) {
    const std::string address(piece);
    if (address.find(':') == std::string::npos || address.starts_with("http://") ||
        address.starts_with("https://"))
      return Invalid("'{}' is not HOST:PORT", address);
    peers.peers_.push_back(
        {address, grpc::CreateCustomChannel(address, credentials, ArgumentsFor(address))});
  }
  return peers;
}

bool Peers::Renew() {
  if (options_.ca.empty() && options_.cert.empty()) return false;
  const uint64_t now = HashOfCertificates(options_);
  if (std::exchange(certificates_, now) == now) return false;
  const auto credentials = Credentials(options_);
  if (!credentials.ok()) return false;
  for (auto& [address, channel] : peers_)
    channel = grpc::CreateCustomChannel(address, *credentials, ArgumentsFor(address));
  return true;
}

void Peers::Prepare(grpc::ClientContext& context) const {
  if (options_.token_file.empty()) return;
  // Read each time, so that it can be rotated. Without it, the server says what is missing.
  if (const StatusOr<std::string> token = ReadToken(options_.token_file); token.ok())
    context.AddMetadata("authorization", "Bearer " + *token);
}

}  // namespace wfsearch
