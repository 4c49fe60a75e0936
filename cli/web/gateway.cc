#include "cli/web/gateway.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <google/protobuf/util/json_util.h>
#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <algorithm>

#include "cli/filters.h"
#include "cli/json_writer.h"
#include "cli/output.h"
#include "common/grammar/setting_value.h"
#include "common/rpc/status.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

namespace pb = google::protobuf;

// As google/rpc/code.proto has them.
int HttpCodeOf(Code code) {
  switch (code) {
    case Code::kInvalidArgument:
    case Code::kFailedPrecondition:
    case Code::kOutOfRange:
      return 400;
    case Code::kUnauthenticated:
      return 401;
    case Code::kPermissionDenied:
      return 403;
    case Code::kNotFound:
      return 404;
    case Code::kAlreadyExists:
    case Code::kAborted:
      return 409;
    case Code::kResourceExhausted:
      return 429;
    case Code::kCancelled:
      return 499;
    case Code::kUnimplemented:
      return 501;
    case Code::kUnavailable:
      return 503;
    case Code::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

pb::Message* New(const pb::Descriptor* type, pb::Arena& arena) {
  return pb::MessageFactory::generated_factory()->GetPrototype(type)->New(&arena);
}

const pb::ServiceDescriptor& Searcher() {
  return *v1::FindRequest::descriptor()->file()->FindServiceByName("Searcher");
}

}  // namespace

Gateway::Reply ErrorReply(const Status& status) {
  return {
      HttpCodeOf(status.code()),
      fmt::format(R"({{"code":{},"status":"{}","message":{}}})", status.raw_code(),
                  absl::StatusCodeToString(status.code()), JsonText(Printable(Message(status))))};
}

Gateway::Gateway(const Options& options) : options_(options) {
  for (const std::string& filter : options.filters) AddFilter(filter, filter_);
}

StatusOr<std::unique_ptr<Gateway>> Gateway::Open(const Options& options) {
  auto gateway = std::make_unique<Gateway>(options);
  if (options.data.empty()) {
    ASSIGN_OR_RETURN(gateway->peers_, Peers::Dial(options.searcher, options.client));
  } else {
    ASSIGN_OR_RETURN(gateway->host_,
                     Host::Start(options.data, Need::kSearch, options.abbreviations));
    gateway->peers_ = gateway->host_->Connect();
  }
  // The searcher may come later, or know only the callers' tokens.
  if (Status status = gateway->CheckFilter(options.space, ""); absl::IsInvalidArgument(status))
    return status;
  return gateway;
}

// A misspelt key in a filter that rules out would show everything.
Status Gateway::CheckFilter(const std::string& space, const std::string& authorization) {
  if (is_filter_checked_ || options_.filters.empty()) return OkStatus();
  v1::SearcherStatus status;
  RETURN_IF_ERROR(
      Send(*MethodNamed("GetSearcherStatus"), AskForKeys(filter_, space), authorization, status));
  if (status.workflow_count() == 0) return OkStatus();
  ASSIGN_OR_RETURN(const std::string note, NoteOnKeys(status));
  if (!is_filter_checked_.exchange(true) && !note.empty()) PrintProblem("note", note);
  return OkStatus();
}

Peers Gateway::Current() {
  if (host_) host_->Follow();
  const std::lock_guard lock(mutex_);
  return *peers_;
}

const pb::MethodDescriptor* Gateway::MethodNamed(std::string_view name) {
  const std::string plain = absl::StrReplaceAll(AsciiLower(name), {{"-", ""}, {"_", ""}});
  const pb::ServiceDescriptor& service = Searcher();
  for (int i = 0; i < service.method_count(); ++i) {
    if (AsciiLower(service.method(i)->name()) == plain) return service.method(i);
  }
  return nullptr;
}

std::string Gateway::MethodNames() {
  std::string names;
  for (int i = 0; i < Searcher().method_count(); ++i)
    names += (i == 0 ? "" : ", ") + Searcher().method(i)->name();
  return names;
}

// A filter only narrows as clauses are added. A method that takes none cannot be held to it.
Status Gateway::Confine(pb::Message& request) const {
  const pb::Reflection& reflection = *request.GetReflection();
  const pb::FieldDescriptor* space = request.GetDescriptor()->FindFieldByName("namespace");
  const pb::FieldDescriptor* filter = request.GetDescriptor()->FindFieldByName("filter");
  if ((!options_.filters.empty() && filter == nullptr) ||
      (!options_.space.empty() && space == nullptr))
    return Error(Code::kPermissionDenied,
                 "this server has a fixed filter, which that method cannot apply");
  if (!options_.filters.empty()) reflection.MutableMessage(&request, filter)->MergeFrom(filter_);
  if (options_.space.empty()) return OkStatus();
  if (const std::string asked = reflection.GetString(request, space);
      !asked.empty() && asked != options_.space)
    return Error(Code::kPermissionDenied, "this server has a fixed namespace");
  reflection.SetString(&request, space, options_.space);
  return OkStatus();
}

Status Gateway::Send(const pb::MethodDescriptor& method, const pb::Message& request,
                     const std::string& authorization, pb::Message& response) {
  const std::string path = fmt::format("/{}/{}", method.service()->full_name(), method.name());
  const auto deadline = std::chrono::system_clock::now() + std::chrono::seconds(options_.timeout);
  Peers peers = Current();
  for (size_t tried = 1;; ++tried, peers.TryNext()) {
    grpc::ClientContext context;
    context.set_deadline(deadline);
    if (authorization.empty()) peers.Prepare(context);
    if (!authorization.empty()) context.AddMetadata("authorization", authorization);
    grpc::CompletionQueue queue;
    grpc::Status status;
    const auto call = grpc::TemplatedGenericStub<pb::Message, pb::Message>(peers.channel())
                          .PrepareUnaryCall(&context, path, request, &queue);
    call->StartCall();
    call->Finish(&response, &status, &status);
    void* tag = nullptr;
    bool is_done = false;
    queue.Next(&tag, &is_done);
    if (status.error_code() != grpc::UNAVAILABLE) return FromGrpc(status);
    if (tried < peers.size()) continue;
    if (peers.Renew()) {
      const std::lock_guard lock(mutex_);
      peers_ = peers;
    }
    // gRPC's own words name addresses that the public need not know.
    return status.error_message().starts_with("this searcher")
               ? FromGrpc(status)
               : Error(Code::kUnavailable, "the searcher cannot be reached");
  }
}

Gateway::Reply Gateway::Call(const pb::MethodDescriptor& method, const std::string& json,
                             const std::string& authorization) {
  pb::Arena arena;
  pb::Message* request = New(method.input_type(), arena);
  pb::Message* response = New(method.output_type(), arena);
  if (!std::ranges::all_of(authorization, absl::ascii_isprint))
    return ErrorReply(Error(Code::kUnauthenticated, "a token is printable ASCII"));
  if (const auto parsed = pb::util::JsonStringToMessage(json.empty() ? "{}" : json, request);
      !parsed.ok())
    return ErrorReply(Invalid("the body is not a {} in JSON: {}", method.input_type()->name(),
                              Shorten(parsed.message().ToString(), 200)));
  Status status = Confine(*request);
  if (const auto* space = method.input_type()->FindFieldByName("namespace"); status.ok())
    status = CheckFilter(request->GetReflection()->GetString(*request, space), authorization);
  if (status.ok()) status = Send(method, *request, authorization, *response);
  if (!status.ok()) return ErrorReply(status);
  Reply reply{200};
  AppendJson(*response, reply.json);
  return reply;
}

}  // namespace wfsearch::cli
