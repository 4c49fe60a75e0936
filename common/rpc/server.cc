#include "common/rpc/server.h"

#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <csignal>

#include "common/base/limits.h"
#include "common/base/log.h"

namespace wfsearch {
namespace {

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

}  // namespace

void PrepareToServe() {
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  SetLogLevel(Level::kInfo);
}

int ExitStatus(const Status& status) {
  if (!status.ok()) Log(Level::kError, Message(status));
  return status.ok() ? 0 : 1;
}

Status Serve(const ServerOptions& options, Gate& gate, const std::vector<grpc::Service*>& services,
             const std::function<bool()>& is_ready) {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(limits::kMessageBytes);
  for (grpc::Service* service : services) builder.RegisterService(service);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (!server) return Error(Code::kUnavailable, "cannot listen on {}", options.listen);
  Log(Level::kInfo, "listening",
      {{"address",
        fmt::format("{}:{}", options.listen.substr(0, options.listen.rfind(':')), port)}});

  const sigset_t signals = StopSignals();
  const timespec pause = {.tv_nsec = 50'000'000};
  do {
    server->GetHealthCheckService()->SetServingStatus("", is_ready());
  } while (sigtimedwait(&signals, nullptr, &pause) < 0);
  gate.Drain();
  server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(20));
  return OkStatus();
}

}  // namespace wfsearch
