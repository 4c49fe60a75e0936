// A libFuzzer target for `wfsearch serve`: each input is what one connection sends to a server in
// this process, on loopback.

#include <arpa/inet.h>
#include <simdjson.h>
#include <sys/socket.h>

#include <cstdlib>

#include "cli/web/routes.h"
#include "tests/fuzz/small_index.h"

namespace wfsearch::cli {
namespace {

class Site {
 public:
  Site() {
    FillForFuzzing(index_);
    options_.data = index_.folder();
    gateway_ = Must(Gateway::Open(options_));
    server_ = Must(StartSite(options_, *gateway_));
    const std::string& address = server_->address();
    port_ = std::stoi(address.substr(address.rfind(':') + 1));
  }

  // All that the server says before it closes the connection.
  std::string Exchange(std::string_view request) const {
    const int peer = socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in address{AF_INET, htons(port_), {htonl(INADDR_LOOPBACK)}};
    if (connect(peer, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
      std::abort();
    send(peer, request.data(), request.size(), MSG_NOSIGNAL);
    shutdown(peer, SHUT_WR);
    std::string answer;
    std::array<char, 16384> buffer{};
    for (ssize_t got = 0; (got = recv(peer, buffer.data(), buffer.size(), 0)) > 0;)
      answer.append(buffer.data(), got);
    close(peer);
    return answer;
  }

 private:
  TestIndex index_;
  Options options_{.listen = "127.0.0.1:0", .timeout = 600, .most_connections = 8};
  std::unique_ptr<Gateway> gateway_;
  std::unique_ptr<HttpServer> server_;
  uint16_t port_ = 0;
};

// The first answer is HTTP, is not the server's own fault, and is JSON if it says so.
bool IsSound(std::string_view answer) {
  if (answer.empty()) return true;
  const size_t end = answer.find("\r\n\r\n");
  if (!answer.starts_with("HTTP/1.1 ") || answer.starts_with("HTTP/1.1 500") ||
      end == std::string_view::npos)
    return false;
  const std::string_view head = answer.substr(0, end);
  const std::string_view rest = answer.substr(end + 4);
  // An answer to HEAD has no body.
  if (head.find("application/json") == std::string_view::npos || rest.empty() ||
      rest.starts_with("HTTP/"))
    return true;
  constexpr std::string_view kLength = "Content-Length: ";
  const size_t length = std::stoul(std::string(head.substr(head.find(kLength) + kLength.size())));
  simdjson::dom::parser parser;
  return parser.parse(std::string(rest.substr(0, length))).error() == simdjson::SUCCESS;
}

}  // namespace
}  // namespace wfsearch::cli

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const wfsearch::cli::Site site;
  if (!wfsearch::cli::IsSound(site.Exchange({reinterpret_cast<const char*>(data), size})))
    std::abort();
  return 0;
}
