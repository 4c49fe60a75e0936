// The process's Prometheus metrics. No label holds users' text.

#pragma once

#include <memory>
#include <string>

#include "common/base/status.h"

namespace wfsearch {

void CountCall(const char* method, Code code, double seconds);
void SetGauge(const char* name, const char* help, double value);

// Serves /metrics for as long as the result lives.
StatusOr<std::shared_ptr<void>> ServeMetrics(const std::string& address);

}  // namespace wfsearch
