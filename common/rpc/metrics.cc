#include "common/rpc/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <map>
#include <mutex>

#include "common/base/log.h"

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
  try {
    const auto exposer = std::make_shared<prometheus::Exposer>(address);
    exposer->RegisterCollectable(Registry());
    Log(Level::kInfo, "metrics",
        {{"address", fmt::format("{}:{}", address.substr(0, address.rfind(':')),
                                 exposer->GetListeningPorts().at(0))}});
    return std::shared_ptr<void>(exposer);
  } catch (const std::exception&) {
    return Error(Code::kUnavailable, "cannot serve metrics on {}", address);
  }
}

}  // namespace wfsearch
