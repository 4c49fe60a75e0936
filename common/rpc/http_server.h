// cpp-httplib's server, with limits on what a slow or greedy client can hold.

#pragma once

#include <httplib.h>

#include <atomic>
#include <chrono>
#include <string>
#include <thread>

#include "common/base/status.h"

namespace wfsearch {

class HttpServer : public httplib::Server {
 public:
  static constexpr size_t kLargestBody = 1 << 20;

  // A request must have come in whole within `patience`, and its answer gone out within that again.
  HttpServer(int most_connections, std::chrono::seconds patience);
  ~HttpServer() override;

  // Serves on HOST:PORT or [ADDRESS]:PORT until destroyed. Returns that with the port in use.
  StatusOr<std::string> Start(const std::string& address);

 private:
  bool process_and_close_socket(socket_t socket) override;

  int most_connections_;
  std::chrono::seconds patience_;
  std::atomic<int> connections_ = 0;
  std::atomic<bool> has_ended_ = false;
  std::jthread listener_;
};

}  // namespace wfsearch
