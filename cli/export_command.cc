#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/export_format.h"
#include "cli/output.h"
#include "cli/requests.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {
namespace {

using Stub = v1::Indexer::Stub;

Status ExportSource(Connection& connection, v1::ExportRecord& record, const v1::Source& source) {
  *record.mutable_source() = source;
  PrintJson(record);
  auto list = In<v1::ListFilesRequest>(record.namespace_());
  auto get = In<v1::GetFileRequest>(record.namespace_());
  list.set_source(source.name());
  get.set_source(source.name());
  ASSIGN_OR_RETURN(const v1::ListFilesResponse files, connection.AllPages(&Stub::ListFiles, list));
  for (const v1::File& file : files.files()) {
    get.set_path(file.path());
    ASSIGN_OR_RETURN(*record.mutable_file(), connection.Call(&Stub::GetFile, get));
    PrintJson(record);
  }
  return OkStatus();
}

Status ExportNamespace(Connection& connection, const std::string& space) {
  v1::ExportRecord record;
  record.set_namespace_(space);
  auto request = In<v1::ListGrammarsRequest>(space);
  request.set_with_rules(true);
  RETURN_IF_ERROR(connection.ForEachPage(&Stub::ListGrammars, request,
                                         [&](const v1::ListGrammarsResponse& page) {
                                           for (const v1::Grammar& grammar : page.grammars()) {
                                             *record.mutable_grammar() = grammar;
                                             PrintJson(record);
                                           }
                                           return OkStatus();
                                         }));
  ASSIGN_OR_RETURN(const v1::ListSourcesResponse sources,
                   connection.AllPages(&Stub::ListSources, In<v1::ListSourcesRequest>(space)));
  for (const v1::Source& source : sources.sources())
    RETURN_IF_ERROR(ExportSource(connection, record, source));
  return OkStatus();
}

}  // namespace

Status RunExport(const Options& options) {
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kRead));
  v1::ListNamespacesResponse spaces;
  if (options.space.empty()) {
    ASSIGN_OR_RETURN(spaces,
                     connection.AllPages(&Stub::ListNamespaces, v1::ListNamespacesRequest()));
  } else {
    spaces.add_namespaces(options.space);
  }
  v1::ExportRecord record;
  record.set_format(kExportFormat);
  PrintJson(record);
  for (const std::string& space : spaces.namespaces()) {
    const auto ask = In<v1::GetIndexerStatusRequest>(space);
    ASSIGN_OR_RETURN(const v1::IndexerStatus before, connection.Call(&Stub::GetIndexerStatus, ask));
    RETURN_IF_ERROR(ExportNamespace(connection, space));
    ASSIGN_OR_RETURN(const v1::IndexerStatus after, connection.Call(&Stub::GetIndexerStatus, ask));
    if (after.generation() != before.generation())
      return Error(Code::kAborted,
                   "there was a write during the export; pause writes and export again");
  }
  record.set_end(true);
  PrintJson(record);
  return OkStatus();
}

}  // namespace wfsearch::cli
