// `wfsearch serve`: the search page, and the Searcher's methods over HTTP.

#include <csignal>
#include <iostream>

#include "cli/commands.h"
#include "cli/output.h"
#include "cli/web/routes.h"

namespace wfsearch::cli {

Status RunServe(const Options& options) {
  // Before any thread starts, so that only this one takes them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  ASSIGN_OR_RETURN(const std::unique_ptr<Gateway> gateway, Gateway::Open(options));
  HttpServer server(options.most_connections, std::chrono::seconds(options.timeout));
  AddRoutes(server, *gateway);
  ASSIGN_OR_RETURN(const std::string place, server.Start(options.listen));
  const std::string address = "http://" + place + "/";
  PrintLine(options.json ? fmt::format(R"({{"url":"{}"}})", address) : "Serving on " + address);
  std::cout.flush();
  int signal = 0;
  sigwait(&signals, &signal);
  return OkStatus();
}

}  // namespace wfsearch::cli
