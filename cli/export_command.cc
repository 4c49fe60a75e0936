#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/output.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {

Status RunExport(const Options& options) {
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kRead));
  v1::ExportRequest request;
  if (!options.space.empty()) request.add_namespaces(options.space);
  return connection.Try([&](const auto& channel, grpc::ClientContext& context) -> grpc::Status {
    const auto stub = v1::Indexer::NewStub(channel);
    const auto reader = stub->Export(&context, request);
    bool has_begun = false;
    for (v1::ExportRecord record; reader->Read(&record); has_begun = true) PrintJson(record);
    const grpc::Status status = reader->Finish();
    if (status.error_code() == grpc::UNIMPLEMENTED)
      return {grpc::UNIMPLEMENTED, "the indexer is older than this client; export with its own"};
    // Another indexer would start again in the middle of the output.
    if (has_begun && !status.ok())
      return {grpc::ABORTED, "the export was cut short: " + status.error_message()};
    return status;
  });
}

}  // namespace wfsearch::cli
