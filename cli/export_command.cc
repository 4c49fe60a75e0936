// `export` and `restore`: a header line, then an ExportRecord in JSON on each line.

#include <google/protobuf/util/json_util.h>

#include <fstream>
#include <iostream>
#include <map>

#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/output.h"
#include "common/base/graph.h"
#include "common/base/limits.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {
namespace {

using Stub = v1::Indexer::Stub;
constexpr int kExportFormat = 1;

template <typename Request>
Request In(const std::string& space) {
  Request request;
  request.set_namespace_(space);
  if constexpr (requires { request.page_size(); }) request.set_page_size(1000);
  return request;
}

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

struct Contents {
  struct Entry {
    std::string message;  // Serialized, which is a tenth of the size.
    std::vector<std::string> reuses;
    std::string etag;
    std::string etag_as_put;
  };
  std::map<std::string, Entry> grammars;
  std::vector<std::pair<v1::Source, std::vector<v1::File>>> sources;
};

// Reads it all before anything is written, so that a damaged export changes nothing.
StatusOr<std::map<std::string, Contents>> ReadExport(const std::string& path) {
  std::ifstream in(path);
  if (!in) return Invalid("cannot read {}", path);
  std::map<std::string, Contents> spaces;
  google::protobuf::util::JsonParseOptions tolerant;
  tolerant.ignore_unknown_fields = true;
  size_t number = 0;
  for (std::string line; std::getline(in, line);) {
    v1::ExportRecord record;
    const bool parsed = google::protobuf::util::JsonStringToMessage(line, &record, tolerant).ok();
    if (!parsed || record.has_format() != (number == 0))
      return Invalid("{}:{}: this is not a line of a wfsearch export", path, number + 1);
    ++number;
    if (record.format() > kExportFormat)
      return Invalid("{} has export format {}, and this version reads up to {}", path,
                     record.format(), kExportFormat);
    if (record.has_end()) return spaces;
    if (record.has_format()) continue;
    Contents& contents = spaces[record.namespace_()];
    if (record.has_source()) {
      contents.sources.push_back({record.source(), {}});
    } else if (record.has_file() && !contents.sources.empty()) {
      contents.sources.back().second.push_back(std::move(*record.mutable_file()));
    } else if (record.has_grammar()) {
      Contents::Entry& entry = contents.grammars[record.grammar().id()];
      entry.etag = std::exchange(*record.mutable_grammar()->mutable_etag(), "");
      entry.message = record.grammar().SerializeAsString();
      entry.reuses.assign(record.grammar().calls().begin(), record.grammar().calls().end());
      for (const v1::Rule& rule : record.grammar().rules()) {
        for (const v1::Symbol& symbol : rule.body()) {
          if (symbol.has_grammar()) entry.reuses.push_back(symbol.grammar());
        }
      }
    } else {
      return Invalid("{}:{}: this is not a line of a wfsearch export", path, number);
    }
  }
  return Invalid("{}:{}: the export is cut short", path, number);
}

class Restoration {
 public:
  Restoration(Connection& connection, const std::string& space, Contents& contents)
      : connection_(connection), space_(space), contents_(contents) {}

  // Grammars go first, so that every file finds what it reuses. Importing the files then makes them
  // the owners again. Last, whatever had been put over or deleted since its file was read is
  // redone.
  Status Run() {
    RETURN_IF_ERROR(PutGrammars());
    for (const auto& [source, files] : contents_.sources) {
      auto next = files.begin();
      do {
        const auto first = next;
        for (size_t bytes = 0; next != files.end() && bytes < limits::kImportBytes / 2 &&
                               static_cast<size_t>(next - first) < limits::kImportFiles;
             ++next)
          bytes += next->ByteSizeLong();
        RETURN_IF_ERROR(Import(source, {first, next}));
      } while (next != files.end());
    }
    ASSIGN_OR_RETURN(
        const v1::ListGrammarsResponse now,
        connection_.AllPages(&Stub::ListGrammars, In<v1::ListGrammarsRequest>(space_)));
    auto request = In<v1::PutGrammarsRequest>(space_);
    for (const v1::Grammar& grammar : now.grammars()) {
      const auto wanted = contents_.grammars.find(grammar.id());
      if (wanted == contents_.grammars.end()) {
        request.add_deletions()->set_id(grammar.id());
      } else if (grammar.etag() != wanted->second.etag &&
                 grammar.etag() != wanted->second.etag_as_put) {
        request.add_grammars()->ParseFromString(wanted->second.message);
      }
    }
    return connection_.Call(&Stub::PutGrammars, request).status();
  }

 private:
  Status PutGrammars() {
    std::vector<Contents::Entry*> entries;
    std::map<std::string_view, uint32_t> numbers;
    for (auto& [id, entry] : contents_.grammars) {
      numbers[id] = static_cast<uint32_t>(entries.size());
      entries.push_back(&entry);
    }
    std::vector<Graph::Edge> edges;
    for (uint32_t number = 0; number < entries.size(); ++number) {
      for (const std::string& id : entries[number]->reuses) {
        if (numbers.contains(id)) edges.emplace_back(number, numbers[id]);
      }
    }
    const std::vector<uint32_t> order =
        FindComponents(Graph(entries.size(), edges)).members.targets();
    for (size_t first = 0, next = 0; next < order.size(); first = next) {
      auto request = In<v1::PutGrammarsRequest>(space_);
      for (size_t bytes = 0; next < order.size() && bytes < 8 * limits::kMiB;
           bytes += entries[order[next++]]->message.size()) {
        request.add_grammars()->ParseFromString(entries[order[next]]->message);
      }
      ASSIGN_OR_RETURN(const v1::PutGrammarsResponse response,
                       connection_.Call(&Stub::PutGrammars, request));
      for (const std::string& etag : response.etags()) entries[order[first++]]->etag_as_put = etag;
    }
    return OkStatus();
  }

  Status Import(const v1::Source& source, std::span<const v1::File> files) {
    v1::ImportFilesResponse response;
    RETURN_IF_ERROR(connection_.Try([&](const auto& channel, grpc::ClientContext& context) {
      v1::ImportFilesRequest message;
      auto& header = *message.mutable_header();
      header.set_namespace_(space_);
      header.set_source(source.name());
      header.set_prefix(source.prefix());
      *header.mutable_labels()->mutable_values() = source.labels();
      header.set_take_over_ids(true);
      const auto stub = v1::Indexer::NewStub(channel);
      const auto writer = stub->ImportFiles(&context, &response);
      for (size_t i = 0; writer->Write(message) && i < files.size(); ++i) {
        message.Clear();
        *message.add_files() = files[i];
      }
      writer->WritesDone();
      return writer->Finish();
    }));
    for (const v1::FileResult& result : response.results()) {
      if (!result.error().empty())
        PrintProblem("warning", result.error() + "; its grammars are restored without the file");
    }
    return OkStatus();
  }

  Connection& connection_;
  const std::string& space_;
  Contents& contents_;
};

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

Status RunRestore(const Options& options) {
  ASSIGN_OR_RETURN(auto spaces, ReadExport(options.id));
  if (!options.space.empty())
    std::erase_if(spaces, [&](const auto& entry) { return entry.first != options.space; });
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kCreate));
  for (const auto& [space, contents] : spaces) {
    ASSIGN_OR_RETURN(
        const v1::IndexerStatus status,
        connection.Call(&Stub::GetIndexerStatus, In<v1::GetIndexerStatusRequest>(space)));
    if (status.workflow_count() + status.module_count() > 0)
      return Error(Code::kFailedPrecondition, "the namespace '{}' is not empty", space);
  }
  for (auto& [space, contents] : spaces) {
    RETURN_IF_ERROR(Restoration(connection, space, contents).Run());
    if (!options.json)
      PrintLine(fmt::format("restored {} to {}", Counted(contents.grammars.size(), "grammar"),
                            Styled(space)));
  }
  if (options.json) {
    ASSIGN_OR_RETURN(
        const v1::IndexerStatus status,
        connection.Call(&Stub::GetIndexerStatus, In<v1::GetIndexerStatusRequest>(options.space)));
    PrintJson(status);
  }
  return OkStatus();
}

}  // namespace wfsearch::cli
