#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <map>
#include <set>

#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/output.h"
#include "cli/requests.h"
#include "cli/restore_marks.h"
#include "common/base/bytes.h"
#include "common/base/graph.h"
#include "common/base/limits.h"
#include "indexer/export.h"
#include "indexer/service.h"
#include "indexer/sources/file_kinds.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {
namespace {

using Stub = v1::Indexer::Stub;

struct Contents {
  struct Entry {
    std::string message;  // Serialized, which is a tenth of the size.
    std::vector<std::string> reuses;
    std::string source;
    std::string etag;
    std::string etag_as_put;
  };
  int format = 0;
  std::map<std::string, Entry> grammars;
  std::vector<std::pair<v1::Source, std::vector<v1::File>>> sources;
};

// Reads it all before anything is written, so that a damaged export changes nothing.
StatusOr<std::map<std::string, Contents>> ReadExport(const std::string& path, uint64_t& hash) {
  std::ifstream file;
  if (path != "-") file.open(path);
  std::istream& in = path == "-" ? std::cin : file;
  if (!in) return Invalid("cannot read {}", path);
  std::map<std::string, Contents> spaces;
  google::protobuf::util::JsonParseOptions tolerant;
  tolerant.ignore_unknown_fields = true;
  size_t number = 0;
  int format = 0;
  for (std::string line; std::getline(in, line);) {
    v1::ExportRecord record;
    const bool parsed = google::protobuf::util::JsonStringToMessage(line, &record, tolerant).ok();
    if (!parsed || record.has_format() != (number == 0))
      return Invalid("{}:{}: this is not a line of a wfsearch export", path, number + 1);
    ++number;
    hash = Hash(Hex(hash) + Hex(Hash(line)));
    if (record.format() > kExportFormat)
      return Invalid("{} has export format {}, and this version reads up to {}", path,
                     record.format(), kExportFormat);
    if (record.has_end()) return spaces;
    if (record.has_format()) {
      format = record.format();
      continue;
    }
    Contents& contents = spaces[record.namespace_()];
    contents.format = format;
    if (record.has_source()) {
      // An export of half a restore has its mark.
      if (record.source().name() == RestoreMarks::kSource) continue;
      contents.sources.push_back({record.source(), {}});
    } else if (record.has_file() && !contents.sources.empty()) {
      contents.sources.back().second.push_back(std::move(*record.mutable_file()));
    } else if (record.has_grammar()) {
      Contents::Entry& entry = contents.grammars[record.grammar().id()];
      entry.etag = std::exchange(*record.mutable_grammar()->mutable_etag(), "");
      entry.source = record.grammar().source();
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

  // Fails if the namespace has anything that this export could not have put there.
  Status CheckLeftovers() {
    ASSIGN_OR_RETURN(
        const v1::ListGrammarsResponse now,
        connection_.AllPages(&Stub::ListGrammars, In<v1::ListGrammarsRequest>(space_)));
    std::set<std::string> sources;
    for (const auto& [source, files] : contents_.sources) sources.insert(source.name());
    for (const v1::Grammar& grammar : now.grammars()) {
      if (grammar.source().empty() ? Exported(grammar) == nullptr
                                   : !sources.contains(grammar.source())) {
        return Error(Code::kFailedPrecondition,
                     "'{}' was written to the namespace '{}' since its restore was cut off; "
                     "delete it, or restore elsewhere",
                     grammar.id(), space_);
      }
      leftovers_.push_back(grammar.id());
    }
    return OkStatus();
  }

  Status ClearLeftovers() {
    RETURN_IF_ERROR(Delete(leftovers_));
    for (const auto& [source, files] : contents_.sources)
      RETURN_IF_ERROR(DeleteSourceIfAny(connection_, space_, source.name()));
    return OkStatus();
  }

  // Grammars go first, so that every file finds what it reuses. Importing the files then makes them
  // the owners again, and gives what the present readers make of them. Last, whatever had been put
  // over or deleted since its file was read is redone.
  Status Run() {
    RETURN_IF_ERROR(PutGrammars());
    // Of two sources with one id, the later has it. An etag is a generation, in decimal.
    std::ranges::stable_sort(contents_.sources, {}, [](const auto& entry) {
      return std::pair(entry.first.etag().size(), entry.first.etag());
    });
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
    return RedoDirectWrites();
  }

 private:
  using FileName = std::pair<std::string, std::string>;  // Its source and path.

  const Contents::Entry* Exported(const v1::Grammar& grammar) const {
    const auto found = contents_.grammars.find(grammar.id());
    return found == contents_.grammars.end() ? nullptr : &found->second;
  }

  // The files of which a grammar that the export lacks was deleted, and is not just new to the
  // readers. Where they read a source as the export has it, that is all of them.
  std::set<FileName> FilesWithDeletions(const v1::ListGrammarsResponse& now) const {
    std::set<std::string> read_otherwise;
    for (const v1::Grammar& grammar : now.grammars()) {
      const Contents::Entry* exported = Exported(grammar);
      if (contents_.format == 1 || (exported != nullptr && exported->source == grammar.source() &&
                                    exported->etag != grammar.etag()))
        read_otherwise.insert(grammar.source());
    }
    std::map<std::string, std::string> prefixes;
    for (const auto& [source, files] : contents_.sources) prefixes[source.name()] = source.prefix();
    std::set<FileName> files;
    for (const v1::Grammar& grammar : now.grammars()) {
      if (Exported(grammar) == nullptr &&
          (!read_otherwise.contains(grammar.source()) ||
           IsStableId(grammar.file(), prefixes[grammar.source()], grammar.id())))
        files.emplace(grammar.source(), grammar.file());
    }
    return files;
  }

  Status RedoDirectWrites() {
    ASSIGN_OR_RETURN(
        const v1::ListGrammarsResponse now,
        connection_.AllPages(&Stub::ListGrammars, In<v1::ListGrammarsRequest>(space_)));
    const std::set<FileName> with_deletions = FilesWithDeletions(now);
    auto puts = In<v1::PutGrammarsRequest>(space_);
    std::vector<std::string> unwanted;
    for (const v1::Grammar& grammar : now.grammars()) {
      const Contents::Entry* exported = Exported(grammar);
      if (exported == nullptr) {
        if (with_deletions.contains({grammar.source(), grammar.file()}))
          unwanted.push_back(grammar.id());
      } else if (exported->source == grammar.source()) {
        continue;
      } else if (grammar.source().empty()) {
        // Its file no longer gives it.
        if (!refused_.contains({exported->source, grammar.file()}))
          unwanted.push_back(grammar.id());
      } else if (grammar.etag() != exported->etag && grammar.etag() != exported->etag_as_put) {
        puts.add_grammars()->ParseFromString(exported->message);
      }
    }
    RETURN_IF_ERROR(Put(puts).status());
    return DeleteUnlessReused(std::move(unwanted));
  }

  StatusOr<v1::PutGrammarsResponse> Put(const v1::PutGrammarsRequest& request) {
    v1::PutGrammarsResponse response;
    RETURN_IF_ERROR(connection_.Try([&](const auto& channel, grpc::ClientContext& context) {
      context.AddMetadata(kRestoringKey, "1");
      return v1::Indexer::NewStub(channel)->PutGrammars(&context, request, &response);
    }));
    return response;
  }

  Status Delete(std::span<const std::string> ids) {
    auto request = In<v1::PutGrammarsRequest>(space_);
    for (const std::string& id : ids) request.add_deletions()->set_id(id);
    return connection_.Call(&Stub::PutGrammars, request).status();
  }

  Status DeleteUnlessReused(std::vector<std::string> ids) {
    if (Status status = Delete(ids); !absl::IsFailedPrecondition(status)) return status;
    for (size_t before = SIZE_MAX; ids.size() < before;) {
      before = ids.size();
      for (const std::string& id : std::exchange(ids, {})) {
        Status status = Delete({&id, 1});
        if (status.ok()) continue;
        if (!absl::IsFailedPrecondition(status)) return status;
        ids.push_back(id);
      }
    }
    return OkStatus();
  }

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
      ASSIGN_OR_RETURN(const v1::PutGrammarsResponse response, Put(request));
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
      *header.mutable_origin() = source.origin();
      header.set_place(source.place());
      header.set_take_over_ids(true);
      header.set_take_over_across_prefixes(true);
      context.AddMetadata(kRestoringKey, "1");
      if (contents_.format == 1) context.AddMetadata(kEarlierVersionKey, "1");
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
      if (result.error().empty()) continue;
      refused_.emplace(source.name(), result.path());
      PrintProblem("warning", result.error() + "; its grammars are restored without the file");
    }
    return OkStatus();
  }

  Connection& connection_;
  const std::string& space_;
  Contents& contents_;
  std::set<FileName> refused_;
  std::vector<std::string> leftovers_;
};

Status CheckEmpty(Connection& connection, const std::string& space) {
  ASSIGN_OR_RETURN(
      const v1::IndexerStatus status,
      connection.Call(&Stub::GetIndexerStatus, In<v1::GetIndexerStatusRequest>(space)));
  if (status.workflow_count() + status.module_count() == 0) return OkStatus();
  return Error(Code::kFailedPrecondition, "the namespace '{}' is not empty", space);
}

Status RestoreAll(Connection& connection, std::map<std::string, Contents>& spaces, uint64_t hash) {
  RestoreMarks marks(connection, Hex(hash));
  std::map<std::string, Restoration> restorations;
  for (auto& [space, contents] : spaces) {
    RETURN_IF_ERROR(marks.Read(space));
    restorations.try_emplace(space, connection, space, contents);
  }
  if (marks.is_finished()) return marks.Finish();
  for (auto& [space, restoration] : restorations)
    RETURN_IF_ERROR(marks.Had(space) ? restoration.CheckLeftovers()
                                     : CheckEmpty(connection, space));
  RETURN_IF_ERROR(marks.Begin());
  for (auto& [space, restoration] : restorations) {
    if (marks.Had(space)) RETURN_IF_ERROR(restoration.ClearLeftovers());
    RETURN_IF_ERROR(restoration.Run());
  }
  return marks.Finish();
}

}  // namespace

Status RunRestore(const Options& options) {
  uint64_t hash = 0;
  ASSIGN_OR_RETURN(auto spaces, ReadExport(options.id, hash));
  if (!options.space.empty())
    std::erase_if(spaces, [&](const auto& entry) { return entry.first != options.space; });
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kCreate));
  RETURN_IF_ERROR(RestoreAll(connection, spaces, hash));
  for (const auto& [space, contents] : spaces) {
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
