// The Searcher's methods as JSON. They are read from its descriptor, so none can be missing.

#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "cli/host.h"
#include "cli/options.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

// Thread-safe.
class Gateway {
 public:
  struct Reply {
    int code;  // HTTP's.
    std::string json;
  };

  // It takes the fixed namespace and filter from `options`, which must outlive it.
  static StatusOr<std::unique_ptr<Gateway>> Open(const Options& options);
  explicit Gateway(const Options& options);

  // `name` is as in ListUsers, list-users or list_users. Null if there is no such method.
  static const google::protobuf::MethodDescriptor* MethodNamed(std::string_view name);
  static std::string MethodNames();
  Reply Call(const google::protobuf::MethodDescriptor& method, const std::string& json,
             const std::string& authorization);

 private:
  Peers Current();
  Status CheckFilter(const std::string& space, const std::string& authorization);
  Status Confine(google::protobuf::Message& request) const;
  Status Send(const google::protobuf::MethodDescriptor& method,
              const google::protobuf::Message& request, const std::string& authorization,
              google::protobuf::Message& response);

  const Options& options_;
  v1::Filter filter_;
  std::atomic<bool> is_filter_checked_ = false;
  std::unique_ptr<Host> host_;  // Null in front of a searcher.
  std::mutex mutex_;
  std::optional<Peers> peers_;
};

// As google.rpc.Status, with the name of the code too.
Gateway::Reply ErrorReply(const Status& status);

}  // namespace wfsearch::cli
