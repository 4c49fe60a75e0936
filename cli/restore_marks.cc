#include "cli/restore_marks.h"

#include "cli/requests.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {
namespace {

using Stub = v1::Indexer::Stub;
constexpr const char* kFinished = "finished";

}  // namespace

Status DeleteSourceIfAny(Connection& connection, const std::string& space, std::string_view name) {
  auto request = In<v1::DeleteSourceRequest>(space);
  request.set_name(std::string(name));
  const Status status = connection.Call(&Stub::DeleteSource, request).status();
  return absl::IsNotFound(status) ? OkStatus() : status;
}

Status RestoreMarks::Read(const std::string& space) {
  auto request = In<v1::GetSourceRequest>(space);
  request.set_name(std::string(kSource));
  const StatusOr<v1::Source> mark = connection_.Call(&Stub::GetSource, request);
  if (!mark.ok() && !absl::IsNotFound(mark.status())) return mark.status();
  had_[space] = mark.ok() && mark->labels().contains(hash_);
  is_finished_ |= had_[space] && mark->labels().at(hash_) == kFinished;
  return OkStatus();
}

Status RestoreMarks::Begin() {
  for (const auto& [space, had] : had_) RETURN_IF_ERROR(Write(space, "begun"));
  return OkStatus();
}

// The mark that goes last says that the others may be gone.
Status RestoreMarks::Finish() {
  if (had_.empty()) return OkStatus();
  RETURN_IF_ERROR(Write(had_.rbegin()->first, kFinished));
  for (const auto& [space, had] : had_)
    RETURN_IF_ERROR(DeleteSourceIfAny(connection_, space, kSource));
  return OkStatus();
}

Status RestoreMarks::Write(const std::string& space, const char* state) {
  v1::ImportFilesRequest message;
  auto& header = *message.mutable_header();
  header.set_namespace_(space);
  header.set_source(std::string(kSource));
  (*header.mutable_labels()->mutable_values())[hash_] = state;
  return connection_.Try([&](const auto& channel, grpc::ClientContext& context) {
    v1::ImportFilesResponse response;
    const auto stub = v1::Indexer::NewStub(channel);
    const auto writer = stub->ImportFiles(&context, &response);
    writer->Write(message);
    writer->WritesDone();
    return writer->Finish();
  });
}

}  // namespace wfsearch::cli
