// Connecting to a service.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace grpc {
class Channel;
class ClientContext;
}  // namespace grpc

namespace wfsearch {

struct ClientOptions {
  std::string token_file;
  bool tls = false;  // Implied by the next two.
  std::string ca;
  std::string cert;
  std::string key;
};

// The copies of one service. Calls go to one of them until it fails.
class Peers {
 public:
  // `addresses` has HOST:PORT, or several with commas between.
  static StatusOr<Peers> Dial(const std::string& addresses, const ClientOptions& options);
  Peers(std::string name, std::shared_ptr<grpc::Channel> channel)
      : peers_{{std::move(name), std::move(channel)}} {}

  size_t size() const { return peers_.size(); }
  const std::string& address() const { return peers_[current_].address; }
  const std::shared_ptr<grpc::Channel>& channel() const { return peers_[current_].channel; }
  void TryNext() { current_ = (current_ + 1) % peers_.size(); }

  // Dials them again if the certificate files have changed, and says whether it did. Call it after
  // a failure.
  bool Renew();

  // Adds what every call must carry.
  void Prepare(grpc::ClientContext& context) const;

 private:
  struct Peer {
    std::string address;
    std::shared_ptr<grpc::Channel> channel;
  };
  Peers() = default;

  std::vector<Peer> peers_;
  size_t current_ = 0;
  ClientOptions options_;
  uint64_t certificates_ = 0;  // The hash of those files, as they were.
};

}  // namespace wfsearch
