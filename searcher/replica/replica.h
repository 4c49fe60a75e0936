// Follows an indexer: copies the segments of each manifest into a local cache, verifies them, and
// publishes the snapshot. With no indexer in reach, the last snapshot stays.

#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "common/index/segment_watch.h"
#include "common/index/store.h"
#include "common/rpc/client.h"

namespace wfsearch {

class Replica {
 public:
  Replica(Path cache, Peers indexers) : store_(std::move(cache)), indexers_(std::move(indexers)) {}
  ~Replica();

  // Fails if the cache cannot be created or has a newer format.
  Status Start();

  const SnapshotHolder& snapshots() const { return snapshots_; }
  bool following() const { return following_; }

 private:
  using Clock = std::chrono::steady_clock;

  Status Follow();
  void WatchClock();
  void DropIfDamaged(SegmentWatch& watch);
  Status Apply(const Manifest& manifest);
  Status Fetch(const std::string& name);

  SegmentStore store_;
  Peers indexers_;
  SnapshotHolder snapshots_;
  std::mutex mutex_;  // For `stream_` and `cached_`.
  grpc::ClientContext* stream_ = nullptr;
  // The last snapshot in the cache. It is served only once no indexer has said it is foreign.
  SnapshotHolder::Pointer cached_;
  std::atomic<bool> following_ = false;
  std::atomic<bool> is_current_ = false;
  Clock::time_point last_current_ = Clock::now();
  std::stop_source stop_;
  std::jthread follower_;
  std::jthread watcher_;
};

}  // namespace wfsearch
