#include "common/rpc/http_server.h"

#include <re2/re2.h>

#include <atomic>
#include <boost/asio/as_tuple.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <list>
#include <thread>

#include "common/base/limits.h"

namespace wfsearch {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::awaitable;
using asio::ip::tcp;
using boost::system::error_code;
using std::chrono::milliseconds;
using Clock = std::chrono::steady_clock;
using Parser = http::request_parser<http::string_body>;

constexpr auto kAwait = asio::as_tuple(asio::use_awaitable);

constexpr size_t kLargestHead = 64'000;
constexpr size_t kLargestBody = limits::kMiB;
// Beside those with a call in hand. The sum stays within the usual limit on open files.
constexpr size_t kSpareConnections = 512;
constexpr milliseconds kLongestIdle(5000);
// A client that has kept us waiting so long gives way to one that needs its place.
constexpr milliseconds kSlow(1000);

struct Peer : std::enable_shared_from_this<Peer> {
  enum State : uint8_t { kIdle, kReading, kAnswering, kWriting };

  explicit Peer(tcp::socket connected)
      : socket(std::move(connected)), timer(socket.get_executor()) {}

  // The time is for all of the state, so a byte now and then does not prolong it.
  void Enter(State next, Clock::duration time) {
    state = next;
    since = Clock::now();
    timer.expires_after(time);
    timer.async_wait([weak = weak_from_this()](const error_code& error) {
      const auto peer = weak.lock();
      if (!error && peer && peer->timer.expiry() <= Clock::now()) peer->CutOff();
    });
  }

  // One that is being read from can still be told why.
  void CutOff() {
    if (state == kAnswering) return;
    is_cut_off = true;
    error_code ignored;
    socket.shutdown(state == kReading ? tcp::socket::shutdown_receive : tcp::socket::shutdown_both,
                    ignored);
  }

  tcp::socket socket;
  asio::steady_timer timer;
  boost::beast::flat_buffer buffer{2 * kLargestHead};
  State state = kIdle;
  Clock::time_point since = Clock::now();
  bool has_call = false;
  bool is_cut_off = false;
};

class Server final : public HttpServer {
 public:
  explicit Server(Options options) : options_(std::move(options)), workers_(options_.most_calls) {}

  ~Server() override {
    if (!thread_.joinable()) return;
    Drain();
    asio::post(events_, [this] {
      acceptor_.close();
      for (const auto& peer : peers_) {
        // Its request may be on the way.
        if (peer->state == Peer::kIdle) peer->Enter(Peer::kIdle, milliseconds(100));
      }
    });
    thread_.join();
  }

  bool Listen(const std::string& host, const std::string& shown_host, int port) {
    error_code error;
    for (const auto& place : tcp::resolver(events_).resolve(host, std::to_string(port),
                                                            tcp::resolver::passive, error)) {
      try {
        acceptor_ = tcp::acceptor(events_, place.endpoint());
      } catch (const boost::system::system_error&) {
        continue;
      }
      is_local_ = place.endpoint().address().is_loopback();
      address_ = fmt::format("{}:{}", shown_host, acceptor_.local_endpoint().port());
      asio::co_spawn(events_, Accept(), asio::detached);
      thread_ = std::thread([this] { events_.run(); });
      return true;
    }
    return false;
  }

  const std::string& address() const override { return address_; }
  void Drain() override { is_draining_ = true; }

 private:
  awaitable<void> Accept() {
    while (acceptor_.is_open()) {
      auto [error, socket] = co_await acceptor_.async_accept(kAwait);
      if (!acceptor_.is_open()) break;
      if (error || peers_.size() >= options_.most_calls + kSpareConnections)
        DropSlowest([](const Peer&) { return true; });
      if (error) {
        // As a rule, there are too many open files.
        asio::steady_timer pause(events_, milliseconds(5));
        co_await pause.async_wait(kAwait);
        continue;
      }
      socket.set_option(tcp::no_delay(true), error);
      const auto place = peers_.insert(peers_.end(), std::make_shared<Peer>(std::move(socket)));
      asio::co_spawn(events_, Converse(**place), [this, place](const std::exception_ptr&) {
        EndCall(**place);
        peers_.erase(place);
      });
    }
  }

  template <typename MayGo>
  void DropSlowest(const MayGo& may_go) {
    Peer* slowest = nullptr;
    for (const auto& peer : peers_) {
      if (peer->state != Peer::kAnswering && !peer->is_cut_off && may_go(*peer) &&
          (slowest == nullptr || peer->since < slowest->since))
        slowest = peer.get();
    }
    if (slowest == nullptr) return;
    EndCall(*slowest);
    slowest->state = Peer::kIdle;
    slowest->CutOff();
  }

  bool BeginCall(Peer& peer) {
    if (calls_ == options_.most_calls) {
      DropSlowest([slow = Clock::now() - kSlow](const Peer& other) {
        return other.has_call && other.since < slow;
      });
    }
    peer.has_call = calls_ < options_.most_calls;
    calls_ += peer.has_call ? 1 : 0;
    return peer.has_call;
  }

  void EndCall(Peer& peer) { calls_ -= std::exchange(peer.has_call, false) ? 1 : 0; }

  HttpResponse Refusal(const Peer& peer, const error_code& error) const {
    if (peer.is_cut_off) return options_.refuse(408, "the request is too slow");
    if (error == http::error::body_limit)
      return options_.refuse(413, fmt::format("the body is larger than the limit of {} MiB",
                                              kLargestBody / limits::kMiB));
    if (error == http::error::header_limit)
      return options_.refuse(
          431, fmt::format("the address and headers pass the limit of {} bytes", kLargestHead));
    return options_.refuse(400, "the request is malformed: " + error.message());
  }

  // Gives the answer if the request is refused.
  awaitable<std::optional<HttpResponse>> Read(Peer& peer, Parser& parser) {
    parser.header_limit(kLargestHead);
    parser.body_limit(kLargestBody);
    auto [error, size] = co_await http::async_read_header(peer.socket, peer.buffer, parser, kAwait);
    if (error) co_return Refusal(peer, error);
    const auto& head = parser.get();
    // The end of such a body cannot be known.
    if (head.count(http::field::transfer_encoding) > 0 && !parser.chunked())
      co_return Refusal(peer, http::error::bad_transfer_encoding);
    const bool is_get = head.method() == http::verb::get || head.method() == http::verb::head;
    if (is_get && parser.is_done()) co_return std::nullopt;
    if (!BeginCall(peer)) {
      HttpResponse busy = options_.refuse(
          503, fmt::format("more requests at once than the limit of {}", options_.most_calls));
      busy.headers.emplace_back("Retry-After", "1");
      co_return busy;
    }
    if (boost::beast::iequals(head[http::field::expect], "100-continue")) {
      constexpr std::string_view kGoOn = "HTTP/1.1 100 Continue\r\n\r\n";
      co_await asio::async_write(peer.socket, asio::buffer(kGoOn), kAwait);
    }
    std::tie(error, size) = co_await http::async_read(peer.socket, peer.buffer, parser, kAwait);
    // One that has lost its place must not take a thread.
    if (error || !peer.has_call) co_return Refusal(peer, error);
    co_return std::nullopt;
  }

  awaitable<HttpResponse> AnswerHere(const HttpRequest& request) const {
    co_return options_.answer(request);
  }

  awaitable<HttpResponse> Answer(Peer& peer, Parser::value_type& message) {
    const std::string_view target = message.target();
    const HttpRequest request{message.method_string(),
                              std::string(target.substr(0, target.find('?'))),
                              message[http::field::host],
                              message[http::field::authorization],
                              std::move(message.body()),
                              is_local_,
                              is_draining_};
    if (!peer.has_call) co_return options_.answer(request);
    peer.state = Peer::kAnswering;
    co_return co_await asio::co_spawn(workers_, AnswerHere(request), asio::use_awaitable);
  }

  awaitable<void> Converse(Peer& peer) {
    for (bool goes_on = true; goes_on;) {
      peer.Enter(Peer::kIdle, kLongestIdle);
      if (peer.buffer.size() == 0) {
        const auto [error, size] =
            co_await peer.socket.async_read_some(peer.buffer.prepare(4096), kAwait);
        if (error) co_return;
        peer.buffer.commit(size);
      }
      peer.Enter(Peer::kReading, options_.patience);
      Parser parser;
      std::optional<HttpResponse> answer = co_await Read(peer, parser);
      // After a refusal, there is no telling where the next request starts.
      goes_on = !answer && parser.keep_alive();
      if (!answer) answer = co_await Answer(peer, parser.get());
      goes_on = goes_on && !is_draining_ && !peer.is_cut_off;

      http::response<http::string_body> response(static_cast<http::status>(answer->code), 11,
                                                 std::move(answer->body));
      response.set(http::field::content_type, answer->type);
      for (const auto& [name, value] : answer->headers) response.set(name, value);
      response.set(http::field::connection, goes_on ? "keep-alive" : "close");
      response.prepare_payload();
      if (parser.get().method() == http::verb::head) response.body().clear();
      peer.Enter(Peer::kWriting, options_.patience);
      const auto [error, size] = co_await http::async_write(peer.socket, response, kAwait);
      if (error) co_return;
      EndCall(peer);
    }
    // Closing with input unread would reset the connection, and lose the answer.
    error_code error;
    peer.socket.shutdown(tcp::socket::shutdown_send, error);
    peer.Enter(Peer::kReading, kSlow);
    for (peer.buffer.clear(); !error && !peer.is_cut_off;) {
      std::tie(error, std::ignore) =
          co_await peer.socket.async_read_some(peer.buffer.prepare(kLargestHead), kAwait);
    }
  }

  const Options options_;
  std::string address_;
  bool is_local_ = false;
  std::atomic<bool> is_draining_ = false;
  asio::io_context events_{1};
  asio::thread_pool workers_;
  // These three are for the thread of `events_` alone.
  tcp::acceptor acceptor_{events_};
  std::list<std::shared_ptr<Peer>> peers_;
  size_t calls_ = 0;
  std::thread thread_;
};

}  // namespace

StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const std::string& address,
                                                        Options options) {
  static const RE2 kAddress(R"((?:\[([0-9a-fA-F:.]+)\]|([^:\[\]]*)):(\d{1,5}))");
  std::string v6;
  std::string host;
  int port = 0;
  if (!RE2::FullMatch(address, kAddress, &v6, &host, &port) || port > UINT16_MAX)
    return Invalid("'{}' is not HOST:PORT or [ADDRESS]:PORT", address);
  if (v6.empty() && host.empty()) host = "127.0.0.1";
  auto server = std::make_unique<Server>(std::move(options));
  if (!server->Listen(v6 + host, v6.empty() ? host : "[" + v6 + "]", port))
    return Error(Code::kUnavailable, "cannot listen on {}: the address is taken or wrong", address);
  return server;
}

}  // namespace wfsearch
