#include "searcher/replica/replica.h"

#include <grpcpp/channel.h>

#include "common/base/repeat.h"
#include "common/rpc/metrics.h"
#include "common/rpc/status.h"
#include "wfsearch/v1/replication.grpc.pb.h"

namespace wfsearch {

Replica::~Replica() { stop_.request_stop(); }

Status Replica::Start() {
  RETURN_IF_ERROR(MakeDirectory(store_.directory()));
  const StatusOr<SnapshotHolder::Pointer> cached = store_.Load();
  if (absl::IsFailedPrecondition(cached.status())) return cached.status();
  if (absl::IsDataLoss(cached.status()) || absl::IsOutOfRange(cached.status()))
    Log(Level::kWarning, "the cache is damaged", {{"cause", Message(cached.status())}});
  cached_ = cached.value_or(nullptr);
  SetGauge("wfsearch_following", "1 if an indexer is in reach", 0);
  watcher_ = Repeat("watching the cache", std::chrono::milliseconds(200),
                    [this, watch = SegmentWatch(store_.directory())]() mutable {
                      DropIfDamaged(watch);
                      WatchClock();
                      return OkStatus();
                    });
  follower_ = Repeat("following an indexer", std::chrono::milliseconds(100), [this] {
    Status status;
    for (size_t tried = 0; tried < indexers_.size() && !stop_.stop_requested(); ++tried) {
      status = Follow();
      following_ = is_current_ = false;
      SetGauge("wfsearch_following", "1 if an indexer is in reach", 0);
      indexers_.TryNext();
    }
    indexers_.Renew();
    const std::lock_guard lock(mutex_);
    if (!snapshots_.Get()) snapshots_.Publish(cached_);
    return status;
  });
  return OkStatus();
}

void Replica::WatchClock() {
  const Clock::time_point now = Clock::now();
  if (is_current_) last_current_ = now;
  SetGauge("wfsearch_seconds_behind", "Since it last had all that an indexer had",
           std::chrono::duration<double>(now - last_current_).count());
  // An indexer that accepts and never replies must not keep the cache from being served.
  if (now - last_current_ < std::chrono::seconds(2) || snapshots_.Get()) return;
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock && cached_)
    snapshots_.Publish(cached_);
}

void Replica::DropIfDamaged(SegmentWatch& watch) {
  const SnapshotHolder::Pointer current = snapshots_.Get();
  const std::optional<std::string> damaged = current ? watch.FindDamage(*current) : std::nullopt;
  if (!damaged) return;
  Log(Level::kWarning, "the cache is damaged", {{"segment", *damaged}});
  const std::lock_guard lock(mutex_);
  cached_ = nullptr;
  snapshots_.Publish(nullptr);
  // Starting over verifies every segment, and fetches the bad one again.
  if (stream_ != nullptr) stream_->TryCancel();
}

Status Replica::Follow() {
  grpc::ClientContext context;
  indexers_.Prepare(context);
  const std::stop_callback on_stop(stop_.get_token(), [&] { context.TryCancel(); });
  const auto stub = v1::Replication::NewStub(indexers_.channel());
  const auto stream = stub->WatchManifest(&context, {});
  const auto expose = [&](grpc::ClientContext* stream_context) {
    const std::lock_guard lock(mutex_);
    stream_ = stream_context;
  };
  expose(&context);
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
    is_current_ = false;
    status = Apply(manifest);
    is_current_ = status.ok();
    const auto sent = std::chrono::seconds(message.send_time().seconds()) +
                      std::chrono::nanoseconds(message.send_time().nanos());
    const std::chrono::duration<double> lag =
        std::chrono::system_clock::now().time_since_epoch() - sent;
    if (status.ok())
      SetGauge("wfsearch_replication_lag_seconds", "From the indexer's last manifest to serving it",
               std::max(lag.count(), 0.0));
    // A segment that was merged away meanwhile is replaced in the next manifest.
    if (absl::IsAborted(status)) status = OkStatus();
  }
  expose(nullptr);
  if (!status.ok()) context.TryCancel();
  status.Update(FromGrpc(stream->Finish()));
  return status;
}

Status Replica::Apply(const Manifest& manifest) {
  const std::lock_guard lock(mutex_);
  SetGauge("wfsearch_indexer_generation", "The newest generation heard of",
           static_cast<double>(manifest.generation));
  if (cached_ && cached_->catalog != manifest.catalog) {
    Log(Level::kWarning, "the indexer has another catalog, so the cached index is dropped");
    cached_ = nullptr;
    snapshots_.Publish(nullptr);
    store_.Clear();
  }
  // Someone may have cleared it away.
  RETURN_IF_ERROR(MakeDirectory(store_.directory()));
  const Snapshot none;
  ASSIGN_OR_RETURN(cached_, store_.Open(manifest, cached_ ? *cached_ : none,
                                        [&](const std::string& name) { return Fetch(name); }));
  if (!following_.exchange(true)) {
    SetGauge("wfsearch_following", "1 if an indexer is in reach", 1);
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
  const Status status = FromGrpc(stream->Finish());
  if (!status.ok())
    return absl::IsNotFound(status) ? Error(Code::kAborted, "{}", Message(status)) : status;
  return file.Commit();
}

}  // namespace wfsearch
