// The commands that look at, or remove, what is stored.

#include <absl/strings/match.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <iostream>

#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/output.h"
#include "cli/requests.h"
#include "cli/stored_files.h"
#include "common/base/limits.h"
#include "common/grammar/labels.h"
#include "common/grammar/notation.h"
#include "common/rpc/grammar_message.h"
#include "common/text/close_ids.h"
#include "wfsearch/v1/indexer.grpc.pb.h"
#include "wfsearch/v1/searcher.grpc.pb.h"

namespace wfsearch::cli {
namespace {

using IndexerStub = v1::Indexer::Stub;

template <typename Response>
Status PrintStatus(const Options& options, const StatusOr<Response>& response,
                   std::string_view more = "") {
  return PrintResponse(response, options.json, [&](const Response& status) {
    PrintLine(fmt::format("generation {}: {} and {} in {}{}", status.generation(),
                          Counted(status.workflow_count(), "workflow"),
                          Counted(status.module_count(), "module"),
                          Counted(status.segment_count(), "segment"), more));
  });
}

std::string UpgradeNotes(const v1::IndexerStatus& status) {
  std::string notes;
  if (status.outdated_source_count() > 0) {
    notes += fmt::format("\n{} yet to be read again by newer readers",
                         Counted(status.outdated_source_count(), "source"));
  }
  if (status.incomplete_source_count() > 0) {
    notes +=
        fmt::format("\n{} would gain from being indexed again (with --prune, if files are gone):",
                    Counted(status.incomplete_source_count(), "source"));
  }
  for (const std::string& name : status.incomplete_sources()) notes += "\n  " + Styled(name);
  if (const int more = status.incomplete_source_count() - status.incomplete_sources_size();
      more > 0)
    notes += fmt::format("\n  and {} more", more);
  return notes;
}

template <typename Response>
Status PrintDeleted(const Options& options, const StatusOr<Response>& response) {
  return PrintResponse(response, options.json, [](const Response& deleted) {
    PrintLine(fmt::format("deleted (generation {})", deleted.generation()));
  });
}

// Offers close ids, if `status` says that one of these is unknown.
Status WithCloseIds(Connection& connection, const Options& options,
                    const std::vector<std::string>& ids, const Status& status) {
  if (!absl::IsNotFound(status)) return status;
  const auto all =
      connection.AllPages(&IndexerStub::ListGrammars, In<v1::ListGrammarsRequest>(options.space));
  for (const std::string& id : all.ok() ? ids : std::vector<std::string>()) {
    if (std::ranges::count(all->grammars(), id, &v1::Grammar::id) > 0) continue;
    CloseIds close(id);
    for (const v1::Grammar& grammar : all->grammars())
      close.Consider(grammar.id(), grammar.title());
    if (std::ranges::count(all->grammars(), id, &v1::Grammar::source) > 0)
      return Error(Code::kNotFound, "{0} ('{1}' is a source; delete takes it as --source {1})",
                   Message(close.NotFound()), id);
    return close.NotFound();
  }
  return status;
}

// The name that `index` makes for a folder ends in a hash, which nobody would guess.
Status WithCloseSources(Connection& connection, const Options& options, const Status& status) {
  constexpr size_t kMost = 5;
  if (!absl::IsNotFound(status)) return status;
  const auto all =
      connection.AllPages(&IndexerStub::ListSources, In<v1::ListSourcesRequest>(options.space));
  if (!all.ok()) return status;
  const Path given = (Path(options.source) / "").parent_path().filename();
  std::vector<std::string> close;
  for (const v1::Source& source : all->sources()) {
    if (close.size() < kMost && absl::StrContains(source.name(), given.string()))
      close.push_back("'" + source.name() + "'");
  }
  return Error(status.code(), "{}; {}", Message(status),
               close.empty() ? "wfsearch list shows the source of each workflow"
                             : "did you mean " + absl::StrJoin(close, " or ") + "?");
}

// What of one source has the labels.
struct Labelled {
  const v1::Source* source;
  std::vector<std::string> files;
  bool is_all = false;
};

StatusOr<Labelled> FindLabelled(Connection& connection, const Options& options,
                                const v1::Source& source) {
  ASSIGN_OR_RETURN(const v1::ListFilesResponse all,
                   FilesOf(connection, options.space, source.name()));
  Labelled labelled{&source};
  for (const v1::File& file : all.files()) {
    if (HasLabels(LabelsInForce({source.labels().begin(), source.labels().end()},
                                WithoutWithheld({file.labels().begin(), file.labels().end()})),
                  options.labels))
      labelled.files.push_back(file.path());
  }
  labelled.is_all = all.files().empty() ? HasLabels(source.labels(), options.labels)
                                        : std::ssize(labelled.files) == all.files_size();
  return labelled;
}

// Gives the generation.
StatusOr<uint64_t> Delete(Connection& connection, const Options& options, const Labelled& what) {
  const v1::Source& source = *what.source;
  if (what.is_all) {
    auto request = In<v1::DeleteSourceRequest>(options.space);
    request.set_name(source.name());
    request.set_etag(source.etag());
    ASSIGN_OR_RETURN(const auto deleted, connection.Call(&IndexerStub::DeleteSource, request));
    if (!options.json) PrintLine("deleted the source " + Styled(source.name()));
    return deleted.generation();
  }
  v1::ImportFilesRequest request;
  request.mutable_header()->set_namespace_(options.space);
  request.mutable_header()->set_source(source.name());
  request.mutable_deleted_paths()->Add(what.files.begin(), what.files.end());
  v1::ImportFilesResponse response;
  RETURN_IF_ERROR(connection.Try([&](const auto& channel, grpc::ClientContext& context) {
    const auto stub = v1::Indexer::NewStub(channel);
    const auto writer = stub->ImportFiles(&context, &response);
    writer->WriteLast(request, {});
    return writer->Finish();
  }));
  Status status;
  for (const v1::FileResult& result : response.results()) {
    if (!result.error().empty()) status.Update(Invalid("{}", result.error()));
    if (!options.json && result.outcome() == v1::FileResult::OUTCOME_DELETED)
      PrintLine(Styled(fmt::format("deleted {} of the source {}", result.path(), source.name())));
  }
  RETURN_IF_ERROR(status);
  return response.generation();
}

// One source may reuse another, so those that cannot go yet are tried again while that helps.
Status DeleteByLabel(Connection& connection, const Options& options) {
  ASSIGN_OR_RETURN(
      const v1::ListSourcesResponse all,
      connection.AllPages(&IndexerStub::ListSources, In<v1::ListSourcesRequest>(options.space)));
  std::vector<Labelled> open;
  for (const v1::Source& source : all.sources()) {
    ASSIGN_OR_RETURN(Labelled labelled, FindLabelled(connection, options, source));
    if (labelled.is_all || !labelled.files.empty()) open.push_back(std::move(labelled));
  }
  if (open.empty())
    return Error(Code::kNotFound, "no source has {}, nor any file",
                 absl::StrJoin(options.labels, " and "));
  v1::DeleteSourceResponse last;
  std::vector<Status> faults;
  for (size_t before = SIZE_MAX; !open.empty() && open.size() < before;) {
    before = open.size();
    faults.clear();
    for (const Labelled& what : std::exchange(open, {})) {
      if (const StatusOr<uint64_t> generation = Delete(connection, options, what);
          generation.ok()) {
        last.set_generation(*generation);
      } else {
        open.push_back(what);
        faults.push_back(
            Invalid("source '{}': {}", what.source->name(), Message(generation.status())));
      }
    }
  }
  for (const Status& fault : faults) PrintProblem("error", Message(fault));
  return faults.empty() ? PrintDeleted(options, StatusOr<v1::DeleteSourceResponse>(last))
                        : Reported();
}

}  // namespace

Status RunStatus(const Options& options) {
  ASSIGN_OR_RETURN(
      Connection connection,
      Connection::Open(options, options.searcher.empty() ? Need::kRead : Need::kSearch));
  if (options.searcher.empty()) {
    v1::GetIndexerStatusRequest request;
    request.set_namespace_(options.space);
    const auto response = connection.Call(&IndexerStub::GetIndexerStatus, request);
    return PrintStatus(options, response, response.ok() ? UpgradeNotes(*response) : "");
  }
  v1::GetSearcherStatusRequest request;
  request.set_namespace_(options.space);
  request.set_min_generation(options.generation);
  const auto response = connection.Call(&v1::Searcher::Stub::GetSearcherStatus, request);
  return PrintStatus(options, response,
                     response.ok() && response->following() ? "" : "; no indexer is in reach");
}

Status RunList(const Options& options) {
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kRead));
  v1::ListGrammarsRequest request;
  request.set_namespace_(options.space);
  request.set_page_size(limits::kPageSize);
  v1::ListGrammarsResponse all;
  RETURN_IF_ERROR(connection.ForEachPage(
      &IndexerStub::ListGrammars, request, [&](const v1::ListGrammarsResponse& page) {
        for (const v1::Grammar& grammar : page.grammars()) {
          if (options.scope != "all" && grammar.module() != (options.scope == "modules")) continue;
          if (options.json) {
            *all.add_grammars() = grammar;
          } else {
            PrintLine(Styled(grammar.id()) + "\t" + Styled(grammar.title(), Style::kStrong) + "\t" +
                      Styled(grammar.source(), Style::kFaint));
          }
        }
        return OkStatus();
      }));
  if (options.json) PrintJson(all);
  return OkStatus();
}

Status RunShow(const Options& options) {
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kRead));
  v1::GetGrammarRequest request;
  request.set_namespace_(options.space);
  request.set_id(options.id);
  const StatusOr<v1::Grammar> found = connection.Call(&IndexerStub::GetGrammar, request);
  RETURN_IF_ERROR(WithCloseIds(connection, options, {options.id}, found.status()));
  const v1::Grammar& message = *found;
  if (options.json) {
    PrintJson(message);
  } else {
    ASSIGN_OR_RETURN(const Grammar grammar, FromMessage(message));
    std::cout << ToBagNotation(grammar);
  }
  return OkStatus();
}

Status RunDelete(const Options& options) {
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kWrite));
  if (!options.labels.empty()) return DeleteByLabel(connection, options);
  if (!options.source.empty()) {
    v1::DeleteSourceRequest request;
    request.set_namespace_(options.space);
    request.set_name(options.source);
    request.set_etag(options.etag);
    return WithCloseSources(
        connection, options,
        PrintDeleted(options, connection.Call(&IndexerStub::DeleteSource, request)));
  }
  v1::PutGrammarsRequest request;
  request.set_namespace_(options.space);
  for (const std::string& id : options.arguments) {
    auto& deletion = *request.add_deletions();
    deletion.set_id(id);
    deletion.set_etag(options.etag);
  }
  return WithCloseIds(connection, options, options.arguments,
                      PrintDeleted(options, connection.Call(&IndexerStub::PutGrammars, request)));
}

}  // namespace wfsearch::cli
