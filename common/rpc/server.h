// Server set-up that both services share.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/index/snapshot.h"
#include "common/rpc/gate.h"

namespace grpc {
class Service;
}

namespace wfsearch {

struct ServerOptions {
  std::string listen;
  size_t most_message_bytes = limits::kMessageBytes;
  std::string metrics;
  std::string probes;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string tokens;
  bool allow_unauthenticated = false;
  int most_calls = 256;
  double drain_seconds = 0;
  double stop_seconds = 20;
  double keepalive_seconds = 20;
};

// Call first in main, before any thread starts: it leaves SIGTERM and SIGINT for Serve to take.
void PrepareToServe();
// For a server other than Serve's. Gives the signal.
int AwaitStopSignal();

bool IsLoopbackHost(const std::string& host);

// Refuses to serve beyond loopback with nothing to keep callers out.
Status CheckExposure(const ServerOptions& options);

// Serves until SIGTERM or SIGINT, then drains. It is ready while `snapshots` has one.
Status Serve(const ServerOptions& options, Gate& gate, const char* service_name,
             const std::vector<grpc::Service*>& services, const SnapshotHolder& snapshots);

// Logs a failure, and returns what main should.
int ExitStatus(const Status& status);

}  // namespace wfsearch
