// An export: a record with the format, each namespace's grammars and then its sources, each
// followed by its files, and a record for the end.

#pragma once

#include <absl/functional/function_ref.h>

#include "indexer/catalog/catalog.h"
#include "wfsearch/v1/indexer.pb.h"

namespace wfsearch {

// Format 1 has grammars as the first readers made them, and only the files that those used.
inline constexpr int kExportFormat = 2;

using SendRecord = absl::FunctionRef<Status(const v1::ExportRecord&)>;

// Reads one snapshot, so that writes neither wait for it nor show in it.
Status ExportCatalog(const Catalog& live, absl::FunctionRef<bool(const std::string&)> is_wanted,
                     SendRecord send);

}  // namespace wfsearch
