// Keeps the index in step with the catalog: the one place where a change is committed and a
// snapshot published.

#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <stop_token>

#include "common/index/store.h"
#include "indexer/build/update.h"
#include "indexer/catalog/catalog.h"

namespace wfsearch {

class Publisher {
 public:
  // A write is planned and committed under this lock.
  using Lock = std::unique_lock<std::mutex>;
  // Not OK once a write's caller has given up, and so may have sent a newer one.
  using Wanted = std::function<Status()>;

  Publisher(Catalog& catalog, Path directory, bool is_restored)
      : catalog_(catalog),
        store_(directory),
        progress_(std::move(directory), "progress"),
        is_restored_(is_restored) {}

  const Path& directory() const { return store_.directory(); }
  // Null while this indexer is not the writer.
  const SnapshotHolder& snapshots() const { return snapshots_; }

  // Whether it is bringing the index up to the catalog, or is about to.
  bool is_building() const { return is_building_; }
  // For a folder that is only read: serves this, and takes no lock.
  void Adopt(SnapshotHolder::Pointer snapshot) { snapshots_.Publish(std::move(snapshot)); }

  // The quick part of becoming the writer, which finds all that forbids a start.
  Status Claim();
  // Becomes the writer if it is not, and brings the index up to the catalog. UNAVAILABLE while
  // another indexer writes.
  StatusOr<Lock> BeginWrite(const Wanted& wanted = OkStatus);
  // The segment is written first, so that a full disk fails the write before it is committed.
  StatusOr<uint64_t> Commit(const Lock& lock, const Change& change, SegmentContents contents,
                            const Wanted& wanted = OkStatus);
  // Returns once all that the catalog had at the call is published.
  void AwaitCommit() { const Lock lock(commit_mutex_); }
  LoadGrammar LoaderFor(const std::string& space);

  // Steps down if the right to write is lost, and takes it if it is free.
  Status KeepWatch(const std::stop_token& stop = {});
  // Does one merge if one is due, and removes unused files. Only one thread may call it.
  StatusOr<bool> MergeOnce();
  // Opens a published segment afresh, which verifies it. If it is damaged, the index is rebuilt.
  StatusOr<std::shared_ptr<const Segment>> OpenVerified(const std::string& name);

 private:
  StatusOr<Catalog::State> TakeOver();
  Status Recover(const std::stop_token& stop = {});
  Status Rebuild(Catalog::State state, const std::stop_token& stop);
  StatusOr<SnapshotHolder::Pointer> CatchUp(const SnapshotHolder::Pointer& snapshot,
                                            const std::string& space, const std::stop_token& stop);
  StatusOr<SnapshotHolder::Pointer> WithSegment(const Snapshot& base, const std::string& space,
                                                SegmentContents contents, uint64_t generation);
  void Publish(const SnapshotHolder::Pointer& snapshot);

  Catalog& catalog_;
  SegmentStore store_;
  SegmentStore progress_;  // Of an unfinished rebuild, which nobody else must take for the index.
  std::atomic<bool> is_building_ = false;
  std::mutex mutex_;
  std::mutex commit_mutex_;  // Held, under mutex_, from a commit until it is published.
  SnapshotHolder snapshots_;
  bool is_restored_;
  std::map<std::string, uint64_t> reached_;  // The last generation published, by catalog.
};

}  // namespace wfsearch
