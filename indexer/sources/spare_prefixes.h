// Keeps the ids of a source apart from those of others, so that neither loses a workflow.

#pragma once

#include "indexer/sources/importer.h"

namespace wfsearch {

// Settles the prefix and origin of a request that has spare prefixes. `old` is its source, if there
// is one yet. Gives the spare prefix that the source now gets, if any.
StatusOr<std::optional<std::string>> SettlePrefix(ImportRequest& request,
                                                  const std::optional<StoredSource>& old,
                                                  Catalog& catalog, const Index& index);

}  // namespace wfsearch
