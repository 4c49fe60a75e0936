// What each HTTP request gets: a file of the search page, or a method of the Searcher.

#pragma once

#include "cli/web/gateway.h"
#include "common/rpc/http_server.h"

namespace wfsearch::cli {

// `gateway` must outlive the server.
void AddRoutes(HttpServer& server, Gateway& gateway);

}  // namespace wfsearch::cli
