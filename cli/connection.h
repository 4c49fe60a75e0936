// Calls to a service, wherever the command line says it is.

#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <functional>
#include <memory>

#include "cli/host.h"
#include "cli/options.h"
#include "common/rpc/status.h"

namespace wfsearch::cli {

class Connection {
 public:
  static StatusOr<Connection> Open(const Options& options, Need need) {
    if (options.data.empty()) {
      ASSIGN_OR_RETURN(
          Peers peers,
          Peers::Dial(need == Need::kSearch ? options.searcher : options.indexer, options.client));
      return Connection(nullptr, std::move(peers));
    }
    ASSIGN_OR_RETURN(std::unique_ptr<Host> host,
                     Host::Start(options.data, need, options.abbreviations));
    Peers peers = host->Connect();
    return Connection(std::move(host), std::move(peers));
  }

  // Tries each address in turn while the answer is UNAVAILABLE.
  Status Try(const std::function<grpc::Status(const std::shared_ptr<grpc::Channel>&,
                                              grpc::ClientContext&)>& call) {
    for (size_t tried = 1;; ++tried, peers_.TryNext()) {
      grpc::ClientContext context;
      peers_.Prepare(context);
      Status status = FromGrpc(call(peers_.channel(), context));
      // gRPC gives no words for a method that the server lacks.
      if (absl::IsUnimplemented(status) && status.message().empty()) {
        return Error(status.code(),
                     "{} does not offer this: it is another kind of service, or an older version",
                     peers_.address());
      }
      if (!status.ok() && !absl::IsUnavailable(status) && status.message().empty())
        return Error(status.code(), "{} answered {}", peers_.address(), status.ToString());
      if (!absl::IsUnavailable(status) || host_) return status;
      if (tried == peers_.size())
        return Error(status.code(), "{} is unavailable: {}", peers_.address(), Message(status));
    }
  }

  template <typename Stub, typename Request, typename Response>
  StatusOr<Response> Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                       Response*),
                          const Request& request) {
    Response response;
    RETURN_IF_ERROR(
        Try([&](const std::shared_ptr<grpc::Channel>& channel, grpc::ClientContext& context) {
          return (StubFor<Stub>(channel).*method)(&context, request, &response);
        }));
    return response;
  }

  // Calls a List method for each page.
  template <typename Stub, typename Request, typename Response, typename OnPage>
  Status ForEachPage(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                     Request request, const OnPage& on_page) {
    do {
      ASSIGN_OR_RETURN(const Response page, Call(method, request));
      RETURN_IF_ERROR(on_page(page));
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return OkStatus();
  }

  template <typename Stub, typename Request, typename Response>
  StatusOr<Response> AllPages(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                           Response*),
                              const Request& request) {
    Response all;
    RETURN_IF_ERROR(ForEachPage(method, request, [&](const Response& page) {
      all.MergeFrom(page);
      return OkStatus();
    }));
    all.clear_next_page_token();
    return all;
  }

 private:
  Connection(std::unique_ptr<Host> host, Peers peers)
      : host_(std::move(host)), peers_(std::move(peers)) {}

  // A connection is to one service, so it has one kind of stub.
  template <typename Stub>
  Stub& StubFor(const std::shared_ptr<grpc::Channel>& channel) {
    if (std::exchange(stub_channel_, channel.get()) != channel.get())
      stub_ = std::make_shared<Stub>(channel);
    return *static_cast<Stub*>(stub_.get());
  }

  std::unique_ptr<Host> host_;
  Peers peers_;
  std::shared_ptr<void> stub_;
  const grpc::Channel* stub_channel_ = nullptr;
};

}  // namespace wfsearch::cli
