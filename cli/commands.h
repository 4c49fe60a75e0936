// Each command prints its own output. A failed status means exit status 1, and its message, unless
// empty, is printed.

#pragma once

#include "cli/options.h"
#include "common/base/status.h"

namespace wfsearch::cli {

Status RunIndex(const Options& options);
Status RunHarvest(const Options& options);

Status RunFind(const Options& options);
Status RunSearch(const Options& options);
Status RunMatch(const Options& options);
Status RunExplain(const Options& options);
Status RunInspect(const Options& options);
Status RunComplete(const Options& options);
Status RunUsedBy(const Options& options);

Status RunServe(const Options& options);

Status RunStatus(const Options& options);
Status RunList(const Options& options);
Status RunShow(const Options& options);
Status RunDelete(const Options& options);

Status RunExport(const Options& options);
Status RunRestore(const Options& options);

// For a command that has already said what went wrong.
inline Status Reported() { return {Code::kUnknown, ""}; }

}  // namespace wfsearch::cli
