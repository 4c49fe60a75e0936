#include "cli/host.h"

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "cli/output.h"
#include "common/base/limits.h"
#include "common/rpc/threads.h"
#include "indexer/data_folder.h"
#include "indexer/service.h"
#include "searcher/service.h"

namespace wfsearch::cli {
namespace {

class InProcessHost : public Host {
 public:
  InProcessHost(FolderView view, const Path& data, Need need, const Glossary& glossary)
      : view_(std::move(view)), store_(data / kIndexFolder), writes_(need >= Need::kWrite) {
    if (need == Need::kSearch) {
      // The mapped snapshot is all that a search needs.
      snapshots_.Publish(view_.indexer->snapshots().Get());
      if (view_.copy) followed_ = ReadFile(store_.manifest()).value_or("");
      view_.indexer.reset();
      view_.copy.reset();
      service_ = MakeSearcherService(
          {.snapshots = snapshots_, .is_following = [] { return true; }, .glossary = glossary},
          gate_);
    } else {
      service_ = MakeIndexerService(*view_.indexer, gate_);
    }
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(limits::kMessageBytes);
    KeepThreads(builder);
    server_ = builder.RegisterService(service_.get()).BuildAndStart();
  }

  ~InProcessHost() override {
    server_->Shutdown();
    if (!writes_) return;
    if (const Status merged = view_.indexer->MergeNow(); !merged.ok())
      PrintProblem("warning", Message(merged));
  }

  Peers Connect() override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    return {"", server_->InProcessChannel(arguments)};
  }

  void Follow() override {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return;
    const std::string manifest = ReadFile(store_.manifest()).value_or(followed_);
    if (std::exchange(followed_, manifest) == manifest) return;
    // If a segment has been merged away, a newer manifest is there for the next call.
    if (auto next = store_.Load(*snapshots_.Get()); next.ok()) snapshots_.Publish(*std::move(next));
  }

 private:
  FolderView view_;
  SegmentStore store_;
  std::mutex mutex_;
  std::string followed_;  // The manifest that was last looked at.
  bool writes_;
  SnapshotHolder snapshots_;
  Gate gate_;
  std::shared_ptr<grpc::Service> service_;
  std::unique_ptr<grpc::Server> server_;
};

StatusOr<FolderView> OpenToWrite(const Path& data) {
  // Another command is soon done with the folder; a running indexer is not.
  for (const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(10);;
       std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
    StatusOr<FolderView> view = OpenUpToDate(data);
    if (!absl::IsAborted(view.status()) || std::chrono::steady_clock::now() > end) return view;
  }
}

}  // namespace

StatusOr<std::unique_ptr<Host>> Host::Start(const std::string& data, Need need,
                                            const std::string& abbreviations) {
  ASSIGN_OR_RETURN(const Glossary glossary, Glossary::Load(abbreviations));
  std::error_code error;
  if (need != Need::kCreate && !std::filesystem::exists(Path(data) / kCatalogFile, error)) {
    RETURN_IF_ERROR(CheckCatalogIsNotLost(data));
    return Error(Code::kNotFound,
                 "there is no index in {}; make one with: wfsearch index PATH --data {}", data,
                 data);
  }
  ASSIGN_OR_RETURN(FolderView view, need >= Need::kWrite ? OpenToWrite(data) : OpenToRead(data));
  for (const std::string& warning : view.warnings) PrintProblem("warning", warning);
  return std::make_unique<InProcessHost>(std::move(view), data, need, glossary);
}

}  // namespace wfsearch::cli
