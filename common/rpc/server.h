// Server set-up that both services share.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/rpc/gate.h"

namespace grpc {
class Service;
}

namespace wfsearch {

struct ServerOptions {
  std::string listen;
};

// Call first in main, before any thread starts: it leaves SIGTERM and SIGINT for Serve to take.
void PrepareToServe();

// Logs a failure, and returns what main should.
int ExitStatus(const Status& status);

// Serves until SIGTERM or SIGINT, then finishes the calls in progress.
Status Serve(const ServerOptions& options, Gate& gate, const std::vector<grpc::Service*>& services,
             const std::function<bool()>& is_ready);

}  // namespace wfsearch
