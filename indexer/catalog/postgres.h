#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "indexer/catalog/database.h"

namespace wfsearch {

// Checks the URL but does not connect: TryLock does. No error repeats the URL, which may hold a
// password. Either side gives the other up when it is silent for `timeout`.
StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url,
                                                 std::chrono::milliseconds timeout);

}  // namespace wfsearch
