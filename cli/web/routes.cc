#include "cli/web/routes.h"

#include "cli/web/page_files.h"
#include "common/rpc/server.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

HttpResponse Json(Gateway::Reply reply) {
  HttpResponse response{
      reply.code, "application/json", std::move(reply.json), {{"Cache-Control", "no-store"}}};
  if (reply.code == 401) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

HttpResponse NoSuchPage() {
  return Json(ErrorReply(Error(Code::kNotFound, "there is no such page")));
}

HttpResponse PageFile(const std::string& path) {
  const std::string name = path == "/" ? "index.html" : path.substr(path.starts_with('/') ? 1 : 0);
  const auto file = PageFiles().find(name);
  if (file == PageFiles().end()) return NoSuchPage();
  const char* type = name.ends_with(".js")    ? "text/javascript"
                     : name.ends_with(".css") ? "text/css"
                     : name.ends_with(".svg") ? "image/svg+xml"
                                              : "text/html";
  return {200,
          fmt::format("{}; charset=utf-8", type),
          std::string(file->second),
          {{"Cache-Control", "no-cache"}}};
}

std::string WithoutPort(std::string_view address) {
  const size_t colon = address.rfind(':');
  return AsciiLower(address.ends_with(']') ? address : address.substr(0, colon));
}

// Any site can make its own name lead to loopback, and a browser then lets it read the answers.
bool IsMeantForUs(const HttpRequest& request, const Options& options) {
  if (request.host.empty() || (!request.is_local && options.allowed_hosts.empty())) return true;
  const std::string host = WithoutPort(request.host);
  return IsLoopbackHost(host) || host.ends_with(".localhost") ||
         host == WithoutPort(options.listen) ||
         std::ranges::count(options.allowed_hosts, host, WithoutPort) > 0;
}

HttpResponse Route(const HttpRequest& request, const Options& options, Gateway& gateway) {
  if (request.IsGet() && (request.path == "/healthz" || request.path == "/readyz")) {
    const bool is_leaving = request.path == "/readyz" && request.is_draining;
    return {is_leaving ? 503 : 200, "text/plain", is_leaving ? "draining\n" : "ok\n"};
  }
  if (!IsMeantForUs(request, options)) {
    return Json(ErrorReply(Error(Code::kPermissionDenied,
                                 "this server does not go by the name '{}'; see its --allow-host",
                                 Shorten(WithoutPort(request.host), 100))));
  }
  if (!request.path.starts_with("/v1/"))
    return request.IsGet() ? PageFile(request.path) : NoSuchPage();
  const auto* method = Gateway::MethodNamed(request.path.substr(4));
  if (method == nullptr) {
    return Json(ErrorReply(Error(Code::kNotFound, "the searcher has no such method; it has {}",
                                 Gateway::MethodNames())));
  }
  if (request.method == "POST")
    return Json(gateway.Call(*method, request.body, request.authorization));
  HttpResponse response =
      Json({405, ErrorReply(Invalid("this method takes POST, with JSON as the body")).json});
  response.headers.emplace_back("Allow", "POST");
  return response;
}

HttpResponse Guarded(HttpResponse response) {
  response.headers.insert(
      response.headers.end(),
      {{"Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Referrer-Policy", "no-referrer"}});
  return response;
}

}  // namespace

StatusOr<std::unique_ptr<HttpServer>> StartSite(const Options& options, Gateway& gateway) {
  const auto answer = [&](const HttpRequest& request) {
    return Guarded(Route(request, options, gateway));
  };
  const auto refuse = [](int code, const std::string& cause) {
    const Status why(code == 503 ? Code::kUnavailable : Code::kInvalidArgument, cause);
    return Guarded(Json({code, ErrorReply(why).json}));
  };
  return HttpServer::Start(options.listen, {static_cast<size_t>(options.most_connections),
                                            std::chrono::seconds(options.timeout), answer, refuse});
}

}  // namespace wfsearch::cli
