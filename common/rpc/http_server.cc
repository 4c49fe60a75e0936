#include "common/rpc/http_server.h"

#include <netinet/tcp.h>
#include <poll.h>
#include <re2/re2.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "common/base/log.h"

namespace wfsearch {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr size_t kLargestHead = 64 << 10;
constexpr milliseconds kLongestIdle(5000);

// The library's own stream gives each read its time anew, so a byte now and then would hold it.
class TimedStream : public httplib::Stream {
 public:
  explicit TimedStream(socket_t socket) : socket_(socket) {}

  void Allow(Clock::duration time, size_t bytes) {
    deadline_ = Clock::now() + time;
    room_ = bytes;
  }
  bool is_broken() const { return is_broken_; }

  bool is_readable() const override { return at_ < end_ || Await(POLLIN); }
  bool is_writable() const override { return true; }

  ssize_t read(char* bytes, size_t size) override {
    if (at_ == end_ && !is_broken_) {
      const ssize_t got = Await(POLLIN) ? recv(socket_, in_.data(), in_.size(), 0) : -1;
      at_ = 0;
      end_ = std::max<ssize_t>(got, 0);
    }
    size = std::min({size, end_ - at_, room_});
    is_broken_ |= size == 0;
    std::copy_n(in_.data() + at_, size, bytes);
    at_ += size;
    room_ -= size;
    return is_broken_ ? -1 : static_cast<ssize_t>(size);
  }

  // An answer goes out in one piece, but for "100 Continue", which the client waits for.
  ssize_t write(const char* bytes, size_t size) override {
    out_.append(bytes, size);
    if (out_.starts_with("HTTP/1.1 100") && out_.ends_with("\r\n\r\n")) Flush();
    return static_cast<ssize_t>(size);
  }

  bool Flush() {
    std::string_view rest = out_;
    while (!rest.empty()) {
      const ssize_t sent = send(socket_, rest.data(), rest.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
      if (sent < 0 && (errno != EAGAIN || !Await(POLLOUT))) return false;
      rest.remove_prefix(std::max<ssize_t>(sent, 0));
    }
    out_.clear();
    return true;
  }

  // Closing with input unread would reset the connection, and lose the answer.
  void Close() {
    shutdown(socket_, SHUT_WR);
    Allow(milliseconds(200), 0);
    while (Await(POLLIN) && recv(socket_, in_.data(), in_.size(), 0) > 0) continue;
    close(socket_);
  }

  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  bool Await(int16_t event) const {
    pollfd wanted{socket_, event};
    const auto left = std::chrono::ceil<milliseconds>(deadline_ - Clock::now()).count();
    return left > 0 && poll(&wanted, 1, static_cast<int>(left)) > 0;
  }

  socket_t socket_;
  Clock::time_point deadline_;
  size_t room_ = 0;
  bool is_broken_ = false;
  std::array<char, 16384> in_;
  size_t at_ = 0;
  size_t end_ = 0;
  std::string out_;
};

}  // namespace

HttpServer::HttpServer(int most_connections, std::chrono::seconds patience)
    : most_connections_(most_connections), patience_(patience) {
  // The spare threads turn the others away.
  new_task_queue = [most_connections] { return new httplib::ThreadPool(most_connections + 4); };
  set_payload_max_length(kLargestBody);
  // Unlike the library's default, this does not let two servers share a port.
  set_socket_options([](socket_t socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  set_tcp_nodelay(true);
}

HttpServer::~HttpServer() {
  if (!listener_.joinable()) return;
  // The library ignores a stop that comes before it runs.
  while (!has_ended_ && !is_running()) std::this_thread::yield();
  stop();
  listener_.join();
}

StatusOr<std::string> HttpServer::Start(const std::string& address) {
  static const RE2 kAddress(R"((?:\[([0-9a-fA-F:.]+)\]|([^:\[\]]*)):(\d{1,5}))");
  std::string v6;
  std::string host;
  int port = 0;
  if (!RE2::FullMatch(address, kAddress, &v6, &host, &port) || port > UINT16_MAX)
    return Invalid("'{}' is not HOST:PORT or [ADDRESS]:PORT", address);
  if (v6.empty() && host.empty()) host = "127.0.0.1";
  port = port == 0 ? bind_to_any_port(v6 + host) : bind_to_port(v6 + host, port) ? port : -1;
  if (port < 0)
    return Error(Code::kUnavailable, "cannot listen on {}: the address is taken or wrong", address);
  // The library's queue holds five, too few for one load of the page.
  ::listen(svr_sock_, SOMAXCONN);
  listener_ = std::jthread([this] {
    if (!listen_after_bind()) {
      Log(Level::kError, "cannot accept HTTP connections any more, and so stopping");
      kill(getpid(), SIGTERM);
    }
    has_ended_ = true;
  });
  return fmt::format("{}:{}", v6.empty() ? host : "[" + v6 + "]", port);
}

bool HttpServer::process_and_close_socket(socket_t socket) {
  TimedStream stream(socket);
  const bool is_welcome = ++connections_ <= most_connections_;
  if (!is_welcome) {
    constexpr std::string_view kBusy =
        "HTTP/1.1 503 Service Unavailable\r\nRetry-After: 1\r\nConnection: "
        "close\r\nContent-Length: 0\r\n\r\n";
    stream.write(kBusy.data(), kBusy.size());
    stream.Flush();
  }
  for (bool is_open = is_welcome; is_open;) {
    bool has_request = false;
    for (milliseconds idle(0); !has_request && idle < kLongestIdle && svr_sock_ != INVALID_SOCKET;
         idle += milliseconds(100)) {
      stream.Allow(milliseconds(100), 0);
      has_request = stream.is_readable();
    }
    if (!has_request) break;
    stream.Allow(patience_, kLargestHead + kLargestBody);
    bool is_last = false;
    bool is_understood = false;
    is_open = process_request(stream, false, is_last, [&](httplib::Request& request) {
      // The library would inflate any body, parse forms, and compress each answer slowly.
      is_understood = request.method == "POST" || (!request.has_header("Content-Length") &&
                                                   !request.has_header("Transfer-Encoding"));
      for (const char* name : {"Content-Encoding", "Content-Type", "Accept-Encoding", "Range"})
        request.headers.erase(name);
      request.ranges.clear();
      if (!request.has_header("Content-Length") && !request.has_header("Transfer-Encoding"))
        request.set_header("Content-Length", "0");
    });
    stream.Allow(patience_, 0);
    is_open = stream.Flush() && is_open && is_understood && !is_last && !stream.is_broken();
  }
  --connections_;
  stream.Close();
  return true;
}

}  // namespace wfsearch
