#include "cli/host.h"

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "cli/output.h"
#include "common/base/limits.h"
#include "common/rpc/threads.h"
#include "indexer/service.h"
#include "searcher/service.h"

namespace wfsearch::cli {
namespace {

class InProcessHost : public Host {
 public:
  InProcessHost(std::unique_ptr<Indexer> indexer, Need need, const Glossary& glossary)
      : indexer_(std::move(indexer)), writes_(need >= Need::kWrite) {
    if (need == Need::kSearch) {
      // The mapped snapshot is all that a search needs, so the folder is freed for others at once.
      snapshots_.Publish(indexer_->snapshots().Get());
      indexer_.reset();
      service_ = MakeSearcherService(
          {.snapshots = snapshots_, .is_following = [] { return true; }, .glossary = glossary},
          gate_);
    } else {
      service_ = MakeIndexerService(*indexer_, gate_);
    }
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(limits::kMessageBytes);
    KeepThreads(builder);
    server_ = builder.RegisterService(service_.get()).BuildAndStart();
  }

  ~InProcessHost() override {
    server_->Shutdown();
    if (!writes_) return;
    if (const Status merged = indexer_->MergeNow(); !merged.ok())
      PrintProblem("warning", Message(merged));
  }

  Peers Connect() override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    return {"", server_->InProcessChannel(arguments)};
  }

 private:
  std::unique_ptr<Indexer> indexer_;
  bool writes_;
  SnapshotHolder snapshots_;
  Gate gate_;
  std::shared_ptr<grpc::Service> service_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace

StatusOr<std::unique_ptr<Host>> Host::Start(const std::string& data, Need need,
                                            const std::string& abbreviations) {
  ASSIGN_OR_RETURN(const Glossary glossary, Glossary::Load(abbreviations));
  std::error_code error;
  if (need != Need::kCreate && !std::filesystem::exists(Path(data) / "catalog.sqlite", error)) {
    return Error(Code::kNotFound,
                 "there is no index in {}; make one with: wfsearch index PATH --data {}", data,
                 data);
  }
  // Another command is soon done with the folder; a running indexer is not.
  for (const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(10);;
       std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
    StatusOr<std::unique_ptr<Indexer>> indexer = Indexer::Open({data});
    if (indexer.ok()) {
      if (const Status upgraded = (*indexer)->UpgradeNow(); !upgraded.ok())
        PrintProblem("warning", "not all sources are read again: " + Message(upgraded));
      // A failed write leaves no snapshot.
      RETURN_IF_ERROR((*indexer)->publisher().BeginWrite().status());
      return std::make_unique<InProcessHost>(*std::move(indexer), need, glossary);
    }
    if (!absl::IsAborted(indexer.status()) || std::chrono::steady_clock::now() > end)
      return indexer.status();
  }
}

}  // namespace wfsearch::cli
