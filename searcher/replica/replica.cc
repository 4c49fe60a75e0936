#include "searcher/replica/replica.h"

#include <grpcpp/channel.h>

#include "common/base/repeat.h"
#include "common/rpc/status.h"
#include "wfsearch/v1/replication.grpc.pb.h"

namespace wfsearch {

Replica::~Replica() { stop_.request_stop(); }

Status Replica::Start() {
  RETURN_IF_ERROR(MakeDirectory(store_.directory()));
  const StatusOr<SnapshotHolder::Pointer> cached = store_.Load();
  if (absl::IsFailedPrecondition(cached.status())) return cached.status();
  if (absl::IsDataLoss(cached.status()))
    Log(Level::kWarning, "the cache is damaged", {{"cause", Message(cached.status())}});
  cached_ = cached.value_or(nullptr);
  thread_ = Repeat("following an indexer", std::chrono::milliseconds(100), [this] {
    Status status;
    for (size_t tried = 0; tried < indexers_.size() && !stop_.stop_requested(); ++tried) {
      status = Follow();
      following_ = false;
      indexers_.TryNext();
    }
    if (!snapshots_.Get()) snapshots_.Publish(cached_);
    return status;
  });
  return OkStatus();
}

Status Replica::Follow() {
  grpc::ClientContext context;
  indexers_.Prepare(context);
  const std::stop_callback on_stop(stop_.get_token(), [&] { context.TryCancel(); });
  const auto stub = v1::Replication::NewStub(indexers_.channel());
  const auto stream = stub->WatchManifest(&context, {});
  Status status;
  for (v1::WatchManifestResponse message; status.ok() && stream->Read(&message);) {
    if (message.format() != Segment::kFormat) {
      status =
          Error(Code::kFailedPrecondition,
                "the indexer has segment format {}, and this version of wfsearch reads format {}",
                message.format(), Segment::kFormat);
      break;
    }
    Manifest manifest{message.catalog(), message.generation()};
    for (const auto& space : message.namespaces())
      manifest.segments[space.name()] = {space.segments().begin(), space.segments().end()};
    status = Apply(manifest);
    // A segment that was merged away meanwhile is replaced in the next manifest.
    if (absl::IsNotFound(status)) status = OkStatus();
  }
  if (!status.ok()) context.TryCancel();
  status.Update(FromGrpc(stream->Finish()));
  return status;
}

Status Replica::Apply(const Manifest& manifest) {
  if (cached_ && cached_->catalog != manifest.catalog) {
    Log(Level::kWarning, "the indexer has another catalog, so the cached index is dropped");
    cached_ = nullptr;
    snapshots_.Publish(nullptr);
    store_.Clear();
  }
  const Snapshot none;
  ASSIGN_OR_RETURN(cached_, store_.Open(manifest, cached_ ? *cached_ : none,
                                        [&](const std::string& name) { return Fetch(name); }));
  if (!following_.exchange(true)) {
    Log(Level::kInfo, "following an indexer",
        {{"address", indexers_.address()}, {"generation", std::to_string(manifest.generation)}});
  }
  snapshots_.Publish(cached_);
  RETURN_IF_ERROR(store_.Save(*cached_));
  store_.Sweep(*cached_);
  return OkStatus();
}

Status Replica::Fetch(const std::string& name) {
  grpc::ClientContext context;
  indexers_.Prepare(context);
  const std::stop_callback on_stop(stop_.get_token(), [&] { context.TryCancel(); });
  v1::FetchSegmentRequest request;
  request.set_name(name);
  const auto stub = v1::Replication::NewStub(indexers_.channel());
  const auto stream = stub->FetchSegment(&context, request);
  NewFile file(store_.directory() / name);
  for (v1::FetchSegmentResponse piece; stream->Read(&piece);) file.Append(piece.data());
  RETURN_IF_ERROR(FromGrpc(stream->Finish()));
  return file.Commit();
}

}  // namespace wfsearch
