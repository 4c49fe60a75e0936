// `wfsearch serve`: the search page, and the Searcher's methods over HTTP.

#include <re2/re2.h>

#include <csignal>
#include <iostream>
#include <thread>

#include "cli/commands.h"
#include "cli/output.h"
#include "cli/web/gateway.h"
#include "cli/web/http_server.h"
#include "cli/web/page_files.h"

namespace wfsearch::cli {
namespace {

using httplib::Request;
using httplib::Response;

void Answer(Gateway::Reply reply, Response& response) {
  response.status = reply.code;
  response.body = std::move(reply.json);
  response.set_header("Content-Type", "application/json");
  response.set_header("Cache-Control", "no-store");
  if (reply.code == 401) response.set_header("WWW-Authenticate", "Bearer");
}

void AnswerGet(const Request& request, Response& response) {
  if (request.path == "/healthz") return response.set_content("ok\n", "text/plain");
  if (request.path.starts_with("/v1/") && Gateway::MethodNamed(request.path.substr(4)) != nullptr) {
    Answer({405, ErrorReply(Invalid("this method takes POST, with JSON as the body")).json},
           response);
    return response.set_header("Allow", "POST");
  }
  const std::string name = request.path == "/" ? "index.html" : request.path.substr(1);
  const auto file = PageFiles().find(name);
  if (file == PageFiles().end())
    return Answer(ErrorReply(Error(Code::kNotFound, "there is no such page")), response);
  const char* type = name.ends_with(".js")    ? "text/javascript"
                     : name.ends_with(".css") ? "text/css"
                     : name.ends_with(".svg") ? "image/svg+xml"
                                              : "text/html";
  response.set_content(file->second.data(), file->second.size(),
                       fmt::format("{}; charset=utf-8", type));
  response.set_header("Cache-Control", "no-cache");
}

void AddRoutes(HttpServer& server, Gateway& gateway) {
  server.set_default_headers({{"Content-Security-Policy",
                               "default-src 'none'; script-src 'self'; style-src 'self'; img-src "
                               "'self'; connect-src 'self'; "
                               "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
                               "require-trusted-types-for 'script'"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Referrer-Policy", "no-referrer"}});
  // std::regex, which the library routes with, overflows its stack on a long path.
  server.set_pre_routing_handler([](const Request& request, Response& response) {
    constexpr size_t kLongestPath = 100;
    const bool is_get = request.method == "GET" || request.method == "HEAD";
    if (!is_get && request.path.size() <= kLongestPath)
      return httplib::Server::HandlerResponse::Unhandled;
    if (is_get && request.path.starts_with('/')) {
      AnswerGet(request, response);
    } else {
      Answer(ErrorReply(Error(Code::kNotFound, "there is no such page")), response);
    }
    return httplib::Server::HandlerResponse::Handled;
  });
  server.Post("/v1/(.*)", [&](const Request& request, Response& response) {
    const auto* method = Gateway::MethodNamed(request.matches[1].str());
    Answer(method == nullptr
               ? ErrorReply(Error(Code::kNotFound, "the searcher has no such method"))
               : gateway.Call(*method, request.body, request.get_header_value("Authorization")),
           response);
  });
  server.set_error_handler([](const Request& /*request*/, Response& response) {
    if (!response.body.empty()) return;
    const Status why =
        response.status == 413
            ? Invalid("the body is larger than the limit of {} MiB", HttpServer::kLargestBody >> 20)
        : response.status == 404 ? Error(Code::kNotFound, "there is no such page")
                                 : Invalid("the request is malformed, too large or too slow");
    Answer({response.status, ErrorReply(why).json}, response);
  });
}

}  // namespace

Status RunServe(const Options& options) {
  // Before any thread starts, so that only the one below takes them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  static const RE2 kAddress(R"((?:\[([0-9a-fA-F:.]+)\]|([^:\[\]]*)):(\d{1,5}))");
  std::string v6;
  std::string host;
  int port = 0;
  if (!RE2::FullMatch(options.listen, kAddress, &v6, &host, &port) || port > UINT16_MAX)
    return Invalid("'{}' is not HOST:PORT or [ADDRESS]:PORT", options.listen);
  if (v6.empty() && host.empty()) host = "127.0.0.1";
  ASSIGN_OR_RETURN(const std::unique_ptr<Gateway> gateway, Gateway::Open(options));
  HttpServer server(options.most_connections, std::chrono::seconds(options.timeout));
  AddRoutes(server, *gateway);
  port = port == 0                              ? server.bind_to_any_port(v6 + host)
         : server.bind_to_port(v6 + host, port) ? port
                                                : -1;
  if (port < 0)
    return Error(Code::kUnavailable, "cannot listen on {}: the address is taken or wrong",
                 options.listen);

  const std::string address =
      fmt::format("http://{}:{}/", v6.empty() ? host : "[" + v6 + "]", port);
  PrintLine(options.json ? fmt::format(R"({{"url":"{}"}})", address) : "Serving on " + address);
  std::cout.flush();
  std::atomic<bool> has_ended = false;
  const std::jthread listener([&] {
    server.listen_after_bind();
    has_ended = true;
    kill(getpid(), SIGTERM);
  });
  int signal = 0;
  sigwait(&signals, &signal);
  const bool has_failed = has_ended;
  while (!has_ended && !server.is_running()) std::this_thread::yield();
  server.stop();
  return has_failed ? Error(Code::kUnavailable, "cannot accept connections any more") : OkStatus();
}

}  // namespace wfsearch::cli
