// `wfsearch serve`: the search page, and the Searcher's methods over HTTP.

#include <csignal>
#include <iostream>
#include <thread>

#include "cli/commands.h"
#include "cli/output.h"
#include "cli/web/routes.h"
#include "common/rpc/server.h"

namespace wfsearch::cli {

Status RunServe(const Options& options) {
  PrepareToServe();
  ASSIGN_OR_RETURN(const std::unique_ptr<Gateway> gateway, Gateway::Open(options));
  ASSIGN_OR_RETURN(const std::unique_ptr<HttpServer> server, StartSite(options, *gateway));
  const std::string& place = server->address();
  const std::string address = "http://" + place + "/";
  PrintLine(options.json ? fmt::format(R"({{"url":"{}"}})", address) : "Serving on " + address);
  std::cout.flush();
  if (AwaitStopSignal() != SIGTERM) return OkStatus();
  server->Drain();
  // A load balancer takes a moment to learn that this one is going.
  const double usual = IsLoopbackHost(place.substr(0, place.rfind(':'))) ? 0 : 5;
  std::this_thread::sleep_for(std::chrono::duration<double>(options.drain_seconds.value_or(usual)));
  return OkStatus();
}

}  // namespace wfsearch::cli
