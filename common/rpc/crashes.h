#pragma once

namespace wfsearch {

// From now on, a failed allocation or a fatal signal leaves a stack trace and a log line.
void ReportCrashes();

}  // namespace wfsearch
