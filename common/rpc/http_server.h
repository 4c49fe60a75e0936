// A small HTTP/1.1 server on Boost.Beast, with limits on what a slow or greedy client can hold.
//
// One thread reads and writes for all connections, so one that is silent or half sent costs only a
// socket. It also answers GET and HEAD, so that a probe gets through however busy the rest is.

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"

namespace wfsearch {

struct HttpRequest {
  bool IsGet() const { return method == "GET" || method == "HEAD"; }

  std::string method;
  std::string path;  // Without the query.
  std::string host;  // These two are headers.
  std::string authorization;
  std::string body;
  bool is_local = false;     // The server listens only on loopback.
  bool is_draining = false;  // The server is about to stop.
};

struct HttpResponse {
  int code = 200;
  std::string type;
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
};

class HttpServer {
 public:
  struct Options {
    // Requests in hand at once, other than plain GET and HEAD. Each has a thread.
    size_t most_calls = 1;
    // A request must have come in whole within this, and its answer gone out within this again.
    std::chrono::seconds patience{10};
    // For GET and HEAD it must not block.
    std::function<HttpResponse(const HttpRequest&)> answer;
    // For a request that does not get that far.
    std::function<HttpResponse(int code, const std::string& cause)> refuse;
  };

  // `address` is HOST:PORT or [ADDRESS]:PORT.
  static StatusOr<std::unique_ptr<HttpServer>> Start(const std::string& address, Options options);
  // Takes no more connections, and waits for the requests that have begun.
  virtual ~HttpServer() = default;

  // With the port in use.
  virtual const std::string& address() const = 0;
  // From now on each connection ends with its answer, so that clients go elsewhere.
  virtual void Drain() = 0;
};

}  // namespace wfsearch
