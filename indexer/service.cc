#include "indexer/service.h"

#include "common/base/limits.h"
#include "common/rpc/grammar_message.h"
#include "common/rpc/paging.h"
#include "common/rpc/status_message.h"
#include "indexer/export.h"
#include "indexer/import_stream.h"
#include "indexer/record_messages.h"
#include "indexer/sources/readers.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch {
namespace {

using Call = Gate::Call;
using Context = grpc::ServerContext;

// One page of a list that is sorted by name.
struct Page {
  template <typename Request>
  static StatusOr<Page> Of(const Request& request, std::string list) {
    ASSIGN_OR_RETURN(const size_t size,
                     CountOrDefault("page_size", request.page_size(), 100, limits::kPageSize));
    ASSIGN_OR_RETURN(std::string after, ReadPageToken(list, request.page_token()));
    return Page{std::move(list), std::move(after), size};
  }

  // One more than fits, to learn whether another page follows.
  int64_t wanted() const { return static_cast<int64_t>(size) + 1; }

  // Cuts `records` to the page, and returns the token for the next.
  template <typename Record, typename Name>
  std::string Cut(std::vector<Record>& records, const Name& name) const {
    if (records.size() <= size) return "";
    records.resize(size);
    return MakePageToken(list, std::invoke(name, records.back()));
  }

  std::string list;
  std::string after;
  size_t size;
};

void Report(const FileResult& result, v1::FileResult& message) {
  message.set_path(result.path);
  message.set_outcome(static_cast<v1::FileResult::Outcome>(result.outcome));
  message.set_error(Printable(Message(result.error)));
  message.set_error_code(result.error.raw_code());
  for (const std::string& warning : result.warnings) message.add_warnings(Printable(warning));
  for (const std::string& id : result.ids) message.add_ids(id);
}

Publisher::Wanted WantedBy(const Context* context) {
  return [context] { return Interrupted(*context); };
}

class IndexerService final : public v1::Indexer::Service {
 public:
  IndexerService(Indexer& indexer, Gate& gate)
      : indexer_(indexer), catalog_(indexer.catalog()), gate_(gate) {
    const auto* service = v1::Source::descriptor()->file()->FindServiceByName("Indexer");
    MarkMethodStreamed(service->FindMethodByName("ImportFiles")->index(),
                       new ClientStreamHandler<v1::ImportFilesResponse>(
                           std::bind_front(&IndexerService::Import, this)));
  }

  grpc::Status PutGrammars(Context* context, const v1::PutGrammarsRequest* request,
                           v1::PutGrammarsResponse* response) override {
    return Handle(
        context, "PutGrammars", Right::kWrite, *request, [&](const std::string& space) -> Status {
          std::vector<Indexer::Put> puts;
          for (const v1::Grammar& message : request->grammars()) {
            ASSIGN_OR_RETURN(Grammar grammar, FromMessage(message));
            puts.push_back({std::move(grammar), message.etag()});
          }
          std::vector<Indexer::Delete> deletes;
          for (const auto& deletion : request->deletions())
            deletes.push_back({deletion.id(), deletion.etag()});
          ASSIGN_OR_RETURN(const Indexer::Written written,
                           indexer_.Write(space, std::move(puts), deletes, WantedBy(context),
                                          context->client_metadata().contains(kRestoringKey)));
          response->set_generation(written.generation);
          response->mutable_etags()->Add(written.etags.begin(), written.etags.end());
          for (const std::string& warning : written.warnings)
            response->add_warnings(Printable(warning));
          return OkStatus();
        });
  }

  grpc::Status GetGrammar(Context* context, const v1::GetGrammarRequest* request,
                          v1::Grammar* response) override {
    return Handle(
        context, "GetGrammar", Right::kRead, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(const auto stored, catalog_.FindGrammar(space, request->id(), true));
          if (!stored) return Error(Code::kNotFound, "no grammar has the id '{}'", request->id());
          return Describe(*stored, true, *response);
        });
  }

  grpc::Status ListGrammars(Context* context, const v1::ListGrammarsRequest* request,
                            v1::ListGrammarsResponse* response) override {
    return Handle(
        context, "ListGrammars", Right::kRead, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(const Page page, Page::Of(*request, "grammars/" + space));
          ASSIGN_OR_RETURN(auto listed,
                           catalog_.ListGrammars(space, page.after, page.wanted(), false));
          response->set_next_page_token(page.Cut(listed, &StoredGrammar::id));
          size_t bytes = 0;
          for (const StoredGrammar& entry : listed) {
            if (bytes > kPageBytes) break;
            ASSIGN_OR_RETURN(const auto stored, catalog_.FindGrammar(space, entry.id, true));
            if (!stored) continue;
            RETURN_IF_ERROR(Describe(*stored, request->with_rules(), *response->add_grammars()));
            bytes += response->grammars().rbegin()->ByteSizeLong();
          }
          if (CutToPage(*response->mutable_grammars()) || bytes > kPageBytes)
            response->set_next_page_token(
                MakePageToken(page.list, response->grammars().rbegin()->id()));
          return OkStatus();
        });
  }

  grpc::Status DeleteGrammar(Context* context, const v1::DeleteGrammarRequest* request,
                             v1::DeleteGrammarResponse* response) override {
    return Handle(
        context, "DeleteGrammar", Right::kWrite, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(
              const Indexer::Written written,
              indexer_.Write(space, {}, {{request->id(), request->etag()}}, WantedBy(context)));
          response->set_generation(written.generation);
          return OkStatus();
        });
  }

  grpc::Status Import(Context* context, ClientStream stream, v1::ImportFilesResponse* response) {
    return gate_.Run(context, "ImportFiles", Right::kWrite, [&](const Call& call) -> Status {
      Reservation held(import_bytes_);
      ASSIGN_OR_RETURN(ImportRequest request, ReadImport(call, held, stream));
      request.from_earlier_version = context->client_metadata().contains(kEarlierVersionKey);
      ASSIGN_OR_RETURN(const Indexer::Written written,
                       indexer_.Import(std::move(request), WantedBy(context),
                                       context->client_metadata().contains(kRestoringKey)));
      response->set_generation(written.generation);
      if (written.new_prefix) response->set_new_prefix(*written.new_prefix);
      for (const FileResult& result : written.files) Report(result, *response->add_results());
      return OkStatus();
    });
  }

  grpc::Status GetSource(Context* context, const v1::GetSourceRequest* request,
                         v1::Source* response) override {
    return Handle(
        context, "GetSource", Right::kRead, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(const auto source, catalog_.FindSource(space, request->name()));
          if (!source)
            return Error(Code::kNotFound, "no source has the name '{}'", request->name());
          Describe(*source, *response);
          return OkStatus();
        });
  }

  grpc::Status ListSources(Context* context, const v1::ListSourcesRequest* request,
                           v1::ListSourcesResponse* response) override {
    return Handle(
        context, "ListSources", Right::kRead, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(const Page page, Page::Of(*request, "sources/" + space));
          ASSIGN_OR_RETURN(auto sources, catalog_.ListSources(space, page.after, page.wanted()));
          response->set_next_page_token(page.Cut(sources, &StoredSource::name));
          for (const StoredSource& source : sources) Describe(source, *response->add_sources());
          if (CutToPage(*response->mutable_sources()))
            response->set_next_page_token(
                MakePageToken(page.list, response->sources().rbegin()->name()));
          return OkStatus();
        });
  }

  grpc::Status DeleteSource(Context* context, const v1::DeleteSourceRequest* request,
                            v1::DeleteSourceResponse* response) override {
    return Handle(
        context, "DeleteSource", Right::kWrite, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(
              const Indexer::Written written,
              indexer_.DeleteSource(space, request->name(), request->etag(), WantedBy(context)));
          response->set_generation(written.generation);
          return OkStatus();
        });
  }

  grpc::Status GetFile(Context* context, const v1::GetFileRequest* request,
                       v1::File* response) override {
    return Handle(
        context, "GetFile", Right::kRead, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(const auto file,
                           catalog_.FindFile(space, request->source(), request->path(), true));
          if (!file)
            return Error(Code::kNotFound, "source '{}' has no file {}", request->source(),
                         request->path());
          Describe(*file, *response);
          return OkStatus();
        });
  }

  grpc::Status ListFiles(Context* context, const v1::ListFilesRequest* request,
                         v1::ListFilesResponse* response) override {
    return Handle(
        context, "ListFiles", Right::kRead, *request, [&](const std::string& space) -> Status {
          ASSIGN_OR_RETURN(const Page page,
                           Page::Of(*request, "files/" + space + '\0' + request->source()));
          ASSIGN_OR_RETURN(auto files,
                           catalog_.ListFiles(space, request->source(), page.after, page.wanted()));
          response->set_next_page_token(page.Cut(files, &StoredFile::path));
          for (const StoredFile& file : files) Describe(file, *response->add_files());
          if (CutToPage(*response->mutable_files()))
            response->set_next_page_token(
                MakePageToken(page.list, response->files().rbegin()->path()));
          return OkStatus();
        });
  }

  grpc::Status ListNamespaces(Context* context, const v1::ListNamespacesRequest* request,
                              v1::ListNamespacesResponse* response) override {
    return gate_.Run(context, "ListNamespaces", Right::kRead, [&](const Call& call) -> Status {
      RETURN_IF_ERROR(indexer_.Current().status());
      ASSIGN_OR_RETURN(const Page page, Page::Of(*request, "namespaces"));
      ASSIGN_OR_RETURN(auto names, catalog_.Namespaces());
      std::erase_if(names, [&](const std::string& name) {
        return name <= page.after || !call.Enter(name).ok();
      });
      response->set_next_page_token(page.Cut(names, std::identity()));
      response->mutable_namespaces()->Add(names.begin(), names.end());
      return OkStatus();
    });
  }

  grpc::Status Export(Context* context, const v1::ExportRequest* request,
                      grpc::ServerWriter<v1::ExportRecord>* writer) override {
    return gate_.Run(context, "Export", Right::kRead, [&](const Call& call) -> Status {
      RETURN_IF_ERROR(indexer_.Current().status());
      std::vector<std::string> spaces;
      for (const std::string& name : request->namespaces()) {
        ASSIGN_OR_RETURN(spaces.emplace_back(), call.Enter(name));
      }
      const auto is_wanted = [&](const std::string& space) {
        return spaces.empty() ? call.Enter(space).ok() : std::ranges::count(spaces, space) > 0;
      };
      return ExportCatalog(catalog_, is_wanted, [&](const v1::ExportRecord& record) {
        return writer->Write(record) ? OkStatus() : Error(Code::kCancelled, "the caller has gone");
      });
    });
  }

  grpc::Status GetIndexerStatus(Context* context, const v1::GetIndexerStatusRequest* request,
                                v1::IndexerStatus* response) override {
    return Handle(context, "GetIndexerStatus", Right::kRead, *request,
                  [&](const std::string& space) -> Status {
                    RETURN_IF_ERROR(DescribeUpgrade(space, *response));
                    // Once a write in hand is published, the generation has all that was counted as
                    // done.
                    indexer_.publisher().AwaitCommit();
                    ASSIGN_OR_RETURN(const SnapshotHolder::Pointer snapshot, indexer_.Current());
                    DescribeStatus(*snapshot, space, *response);
                    return OkStatus();
                  });
  }

 private:
  Status DescribeUpgrade(const std::string& space, v1::IndexerStatus& status) {
    constexpr size_t kMostNamed = 100;
    ASSIGN_OR_RETURN(const auto outdated, catalog_.OutdatedSources(kReadersVersion));
    status.set_outdated_source_count(
        static_cast<int32_t>(std::ranges::count(outdated, space, &Catalog::SourceName::space)));
    ASSIGN_OR_RETURN(const auto incomplete, catalog_.IncompleteSources(space));
    status.set_incomplete_source_count(static_cast<int32_t>(incomplete.size()));
    for (size_t i = 0; i < std::min(incomplete.size(), kMostNamed); ++i)
      status.add_incomplete_sources(incomplete[i]);
    return OkStatus();
  }

  template <typename Request>
  grpc::Status Handle(Context* context, const char* method, Right right, const Request& request,
                      absl::FunctionRef<Status(const std::string&)> handler) {
    return gate_.Run(context, method, right, [&](const Call& call) -> Status {
      ASSIGN_OR_RETURN(const std::string space, call.Enter(request.namespace_()));
      if (right == Right::kRead) {
        RETURN_IF_ERROR(indexer_.Current().status());
      }
      return handler(space);
    });
  }

  Indexer& indexer_;
  Catalog& catalog_;
  Gate& gate_;
  std::atomic<size_t> import_bytes_ = 0;
};

}  // namespace

std::shared_ptr<grpc::Service> MakeIndexerService(Indexer& indexer, Gate& gate) {
  return std::make_shared<IndexerService>(indexer, gate);
}

}  // namespace wfsearch
