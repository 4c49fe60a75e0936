#pragma once

#include <memory>
#include <string>

#include "indexer/catalog/database.h"

namespace wfsearch {

// Checks the URL but does not connect: TryLock does. No error repeats the URL, which may hold a
// password.
StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url);

}  // namespace wfsearch
