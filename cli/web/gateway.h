// The Searcher's methods as JSON. They are read from its descriptor, so none can be missing.

#pragma once

#include <chrono>
#include <filesystem>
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
  struct Backend {
    std::unique_ptr<Host> host;
    Peers peers;
    std::filesystem::file_time_type written;  // When the host's index was.
  };

  StatusOr<std::shared_ptr<const Backend>> Connect() const;
  std::shared_ptr<const Backend> Current();
  Status Confine(google::protobuf::Message& request) const;
  Status Send(const google::protobuf::MethodDescriptor& method,
              const google::protobuf::Message& request, const std::string& authorization,
              google::protobuf::Message& response);

  const Options& options_;
  v1::Filter filter_;
  std::mutex mutex_;
  std::shared_ptr<const Backend> backend_;
  bool is_reopening_ = false;
};

// As google.rpc.Status, with the name of the code too.
Gateway::Reply ErrorReply(const Status& status);

}  // namespace wfsearch::cli
