#include "common/rpc/server.h"

#include <arpa/inet.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>
#include <malloc.h>

#include <csignal>

#include "common/base/repeat.h"
#include "common/rpc/crashes.h"
#include "common/rpc/health_descriptor.h"
#include "common/rpc/metrics.h"
#include "common/rpc/threads.h"
#include "common/rpc/tls.h"

namespace wfsearch {
namespace {

using Clock = std::chrono::steady_clock;

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

bool IsLoopback(const std::string& address) {
  return address.starts_with("unix:") || IsLoopbackHost(address.substr(0, address.rfind(':')));
}

StatusOr<std::unique_ptr<grpc::Server>> Start(
    grpc::ServerBuilder& builder, const char* what, const std::string& address,
    const std::shared_ptr<grpc::ServerCredentials>& credentials) {
  int port = 0;
  builder.AddListeningPort(address, credentials, &port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (!server)
    return Error(
        Code::kUnavailable,
        "cannot listen on {}: the address is taken or wrong, or the certificate and key are",
        address);
  server->GetHealthCheckService()->SetServingStatus("", false);
  server->GetHealthCheckService()->SetServingStatus("liveness", true);
  Log(Level::kInfo, what,
      {{"address", address.starts_with("unix:")
                       ? address
                       : fmt::format("{}:{}", address.substr(0, address.rfind(':')), port)}});
  return server;
}

StatusOr<std::vector<std::unique_ptr<grpc::Server>>> StartAll(
    const ServerOptions& options, const std::vector<grpc::Service*>& services,
    const std::shared_ptr<grpc::ServerCredentials>& credentials) {
  DescribeHealthService();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  std::vector<std::unique_ptr<grpc::Server>> servers;
  if (!options.probes.empty()) {
    grpc::ServerBuilder builder;
    ASSIGN_OR_RETURN(servers.emplace_back(),
                     Start(builder, "probes", options.probes, grpc::InsecureServerCredentials()));
  }
  grpc::ServerBuilder builder;
  builder.SetMaxReceiveMessageSize(static_cast<int>(options.most_message_bytes));
  // Either side may ping, also when idle, to notice that the other has vanished.
  const auto keepalive_ms = static_cast<int>(options.keepalive_seconds * 1000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_ms);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive_ms);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             keepalive_ms / 4);
  // A client looks a name up again only when a connection ends, and so finds new searchers.
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, 300'000);
  KeepThreads(builder);
  for (grpc::Service* service : services) builder.RegisterService(service);
  ASSIGN_OR_RETURN(servers.emplace_back(),
                   Start(builder, "listening", options.listen, credentials));
  return servers;
}

void Measure(const Snapshot* snapshot) {
  SetGauge("wfsearch_ready", "1 if it has an index to serve", snapshot != nullptr ? 1 : 0);
  if (snapshot == nullptr) return;
  size_t workflows = 0;
  size_t segments = 0;
  for (const auto& [space, index] : snapshot->namespaces) {
    workflows += index->workflows();
    segments += index->segments().size();
  }
  SetGauge("wfsearch_generation", "Of the index", static_cast<double>(snapshot->generation));
  SetGauge("wfsearch_workflows", "In all namespaces", static_cast<double>(workflows));
  SetGauge("wfsearch_segments", "In all namespaces", static_cast<double>(segments));
}

}  // namespace

bool IsLoopbackHost(const std::string& host) {
  in_addr v4{};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &v4) == 1 && ntohl(v4.s_addr) >> 24 == 127);
}

int AwaitStopSignal() {
  const sigset_t signals = StopSignals();
  int signal = 0;
  sigwait(&signals, &signal);
  return signal;
}

void PrepareToServe() {
  ReportCrashes();
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // These must fail a write, not end the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // By default each thread reserves a heap of its own, which adds up under a memory cap.
  mallopt(M_ARENA_MAX, 4);
  SetLogLevel(Level::kInfo);
  // gRPC's tracing prints headers, and so tokens; only its errors are passed on.
  gpr_set_log_function([](gpr_log_func_args* entry) {
    if (entry->severity == GPR_LOG_SEVERITY_ERROR)
      Log(Level::kWarning, "gRPC", {{"cause", entry->message}});
  });
}

Status CheckExposure(const ServerOptions& options) {
  if (IsLoopback(options.listen) || !options.tls_client_ca.empty()) return OkStatus();
  if (options.tokens.empty() && !options.allow_unauthenticated) {
    return Invalid(
        "anyone who can reach {} would be let in; give --tokens or --tls-client-ca, or else "
        "--allow-unauthenticated",
        options.listen);
  }
  if (!options.tokens.empty() && options.tls_cert.empty())
    Log(Level::kWarning, "without --tls-cert, tokens cross the network in the clear");
  return OkStatus();
}

Status Serve(const ServerOptions& options, Gate& gate, const char* service_name,
             const std::vector<grpc::Service*>& services, const SnapshotHolder& snapshots) {
  std::shared_ptr<Tokens> tokens;
  std::jthread rereading;
  if (!options.tokens.empty()) {
    tokens = std::make_shared<Tokens>(options.tokens);
    RETURN_IF_ERROR(tokens->Reload());
    rereading = Repeat("reading the tokens", std::chrono::seconds(1),
                       [tokens] { return tokens->Reload(); });
  }
  gate.Guard(tokens, options.most_calls);
  std::shared_ptr<void> metrics;
  if (!options.metrics.empty()) {
    ASSIGN_OR_RETURN(metrics, ServeMetrics(options.metrics));
  }
  ASSIGN_OR_RETURN(const auto credentials, options.tls_cert.empty()
                                               ? grpc::InsecureServerCredentials()
                                               : ServerTls(options));
  ASSIGN_OR_RETURN(const auto servers, StartAll(options, services, credentials));

  std::optional<bool> announced;
  const auto announce = [&](bool ready) {
    if (std::exchange(announced, ready) == ready) return;
    for (const auto& server : servers) {
      for (const char* name : {"", service_name})
        server->GetHealthCheckService()->SetServingStatus(name, ready);
    }
  };
  const sigset_t signals = StopSignals();
  const timespec pause = {.tv_nsec = 20'000'000};
  do {
    const SnapshotHolder::Pointer snapshot = snapshots.Get();
    announce(snapshot != nullptr);
    if (metrics) Measure(snapshot.get());
  } while (sigtimedwait(&signals, nullptr, &pause) < 0);

  Log(Level::kInfo, "draining");
  announce(false);
  std::this_thread::sleep_for(std::chrono::duration<double>(options.drain_seconds));
  gate.Drain();
  const std::chrono::duration<double> patience(options.stop_seconds);
  // A thread may be stuck on a disk or a peer. Ending abruptly loses nothing acknowledged.
  std::thread([patience] {
    std::this_thread::sleep_for(patience + std::chrono::seconds(8));
    Log(Level::kWarning, "stopping with work unfinished");
    _exit(0);
  }).detach();
  // A client's health watch never ends by itself, so only calls of our own are waited for.
  for (const auto end = Clock::now() + patience; !gate.idle() && Clock::now() < end;)
    nanosleep(&pause, nullptr);
  servers.back()->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
  servers.front()->Shutdown(std::chrono::system_clock::now());
  return OkStatus();
}

int ExitStatus(const Status& status) {
  if (!status.ok()) Log(Level::kError, Message(status));
  return status.ok() ? 0 : 1;
}

}  // namespace wfsearch
