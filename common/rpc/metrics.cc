#include "common/rpc/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <map>
#include <mutex>

#include "common/base/log.h"
#include "common/rpc/http_server.h"

namespace wfsearch {
namespace {

const std::shared_ptr<prometheus::Registry>& Registry() {
  static const auto& registry = *new std::shared_ptr(std::make_shared<prometheus::Registry>());
  return registry;
}

struct CallMetrics {
  prometheus::Counter* calls;
  prometheus::Histogram* seconds;
};

CallMetrics Register(const char* method, Code code) {
  const prometheus::Histogram::BucketBoundaries bounds = {1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01,
                                                          0.03, 0.1,  0.3,  1,    3,    10,   30};
  return {&prometheus::BuildCounter()
               .Name("wfsearch_calls_total")
               .Help("Calls that have ended")
               .Register(*Registry())
               .Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}),
          &prometheus::BuildHistogram()
               .Name("wfsearch_call_seconds")
               .Help("Time spent in a call")
               .Register(*Registry())
               .Add({{"method", method}}, bounds)};
}

}  // namespace

void CountCall(const char* method, Code code, double seconds) {
  // Looking a metric up by its labels costs more than a search does.
  static std::mutex mutex;
  static auto& known = *new std::map<std::pair<const char*, Code>, CallMetrics>();
  const std::lock_guard lock(mutex);
  const auto [place, added] = known.try_emplace({method, code});
  if (added) place->second = Register(method, code);
  place->second.calls->Increment();
  place->second.seconds->Observe(seconds);
}

void SetGauge(const char* name, const char* help, double value) {
  prometheus::BuildGauge().Name(name).Help(help).Register(*Registry()).Add({}).Set(value);
}

StatusOr<std::shared_ptr<void>> ServeMetrics(const std::string& address) {
  const auto refuse = [](int code, const std::string& cause) {
    return HttpResponse{code, "text/plain", cause + "\n"};
  };
  const auto answer = [refuse](const HttpRequest& request) {
    if (!request.IsGet() || request.path != "/metrics")
      return refuse(404, "there is only /metrics");
    return HttpResponse{200, "text/plain; version=0.0.4; charset=utf-8",
                        prometheus::TextSerializer().Serialize(Registry()->Collect())};
  };
  // A port alone is on every interface.
  StatusOr<std::unique_ptr<HttpServer>> server =
      HttpServer::Start(address.find(':') == std::string::npos ? "0.0.0.0:" + address : address,
                        {.patience = std::chrono::seconds(5), .answer = answer, .refuse = refuse});
  if (!server.ok()) return Error(Code::kUnavailable, "cannot serve metrics on {}", address);
  Log(Level::kInfo, "metrics", {{"address", (*server)->address()}});
  return std::shared_ptr<void>(*std::move(server));
}

}  // namespace wfsearch
