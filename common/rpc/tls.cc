#include "common/rpc/tls.h"

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

#include <mutex>

#include "common/base/files.h"

namespace wfsearch {
namespace {

struct Pems {
  static StatusOr<Pems> Read(const ServerOptions& options) {
    Pems pems;
    ASSIGN_OR_RETURN(pems.chain, ReadFile(options.tls_cert));
    ASSIGN_OR_RETURN(pems.key, ReadFile(options.tls_key));
    if (options.tls_client_ca.empty()) return pems;
    ASSIGN_OR_RETURN(pems.roots, ReadFile(options.tls_client_ca));
    if (pems.roots.empty()) return Invalid("{} is empty", options.tls_client_ca);
    return pems;
  }

  std::string chain;
  std::string key;
  std::string roots;
  friend bool operator==(const Pems&, const Pems&) = default;
};

// gRPC's own file watcher would start with a wrong certificate, and then refuse every client.
class RenewedCredentials : public grpc::ServerCredentials {
 public:
  explicit RenewedCredentials(ServerOptions options) : options_(std::move(options)) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            options_.tls_client_ca.empty()
                ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
            &Fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* data, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<RenewedCredentials*>(data);
    const std::lock_guard lock(self.mutex_);
    StatusOr<Pems> pems = Pems::Read(self.options_);
    if (!pems.ok()) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_FAIL;
    if (*pems == self.last_) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const Pems& now = self.last_ = *std::move(pems);
    const grpc_ssl_pem_key_cert_pair pair{now.key.c_str(), now.chain.c_str()};
    // gRPC insists on roots, even where no client is asked for a certificate.
    const std::string& roots = now.roots.empty() ? now.chain : now.roots;
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  ServerOptions options_;
  std::mutex mutex_;
  Pems last_;
};

}  // namespace

StatusOr<std::shared_ptr<grpc::ServerCredentials>> ServerTls(const ServerOptions& options) {
  RETURN_IF_ERROR(Pems::Read(options).status());
  return std::make_shared<RenewedCredentials>(options);
}

}  // namespace wfsearch
