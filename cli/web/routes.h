// What each HTTP request gets: a file of the search page, or a method of the Searcher.

#pragma once

#include "cli/web/gateway.h"
#include "common/rpc/http_server.h"

namespace wfsearch::cli {

// Both must outlive the server.
StatusOr<std::unique_ptr<HttpServer>> StartSite(const Options& options, Gateway& gateway);

}  // namespace wfsearch::cli
