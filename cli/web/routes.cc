#include "cli/web/routes.h"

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

}  // namespace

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
               ? ErrorReply(Error(Code::kNotFound, "the searcher has no such method; it has {}",
                                  Gateway::MethodNames()))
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

}  // namespace wfsearch::cli
