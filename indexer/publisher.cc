#include "indexer/publisher.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <set>

#include "common/base/log.h"
#include "indexer/build/merge.h"
#include "indexer/catch_up.h"

namespace wfsearch {

StatusOr<Publisher::Lock> Publisher::BeginWrite(const Wanted& wanted) {
  Lock lock(mutex_);
  RETURN_IF_ERROR(wanted());
  if (!snapshots_.Get()) {
    RETURN_IF_ERROR(Recover());
  }
  return lock;
}

StatusOr<Catalog::State> Publisher::TakeOver() {
  ASSIGN_OR_RETURN(const std::optional<Catalog::State> state, catalog_.TakeOver());
  if (!state)
    return Error(Code::kUnavailable, "this indexer is standing by: another one is the writer");
  Status status = store_.ReadManifest().status();
  if (!absl::IsFailedPrecondition(status)) status = MakeDirectory(store_.directory());
  // Another indexer may be able to.
  if (!status.ok()) catalog_.Resign();
  RETURN_IF_ERROR(status);
  return *state;
}

Status Publisher::Claim() {
  const Lock lock(mutex_);
  RETURN_IF_ERROR(TakeOver().status());
  is_building_ = true;
  return OkStatus();
}

Status Publisher::Recover(const std::stop_token& stop) {
  const absl::Cleanup end = [this] { is_building_ = false; };
  ASSIGN_OR_RETURN(const Catalog::State state, TakeOver());
  is_building_ = true;
  Status status = Rebuild(state, stop);
  if (!status.ok()) catalog_.Resign();
  return status;
}

Status Publisher::Rebuild(Catalog::State state, const std::stop_token& stop) {
  StatusOr<SnapshotHolder::Pointer> loaded = progress_.Load();
  if (loaded.ok() && (*loaded)->catalog == state.identity) {
    Log(Level::kInfo, "going on with an unfinished rebuild");
  } else {
    loaded = store_.Load();
  }
  if (!loaded.ok() && state.generation > 0)
    Log(Level::kWarning, "rebuilding the index", {{"cause", Message(loaded.status())}});
  const bool usable = loaded.ok() && (*loaded)->catalog == state.identity;
  // Clients and searchers hold generations that a restored catalog would give out again. No count
  // of writes keeps up with the clock, so that is past them all.
  if (is_restored_ ||
      state.generation < std::max(reached_[state.identity], usable ? (*loaded)->generation : 0)) {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    state.generation = std::max<uint64_t>(now / std::chrono::microseconds(1), state.generation + 1);
    RETURN_IF_ERROR(catalog_.Commit({}, state.generation));
    is_restored_ = false;
    Log(Level::kWarning, "the catalog was restored, so generations skip ahead");
  }
  auto start = std::make_shared<Snapshot>(usable ? **loaded : Snapshot{state.identity});
  start->generation = state.generation;
  // The new index may need the room.
  if (!usable) store_.Sweep(*start);
  SnapshotHolder::Pointer snapshot = start;

  // Equal generations are not enough: a restore may have gone unnoticed.
  ASSIGN_OR_RETURN(const std::vector<std::string> stored, catalog_.Namespaces());
  std::set<std::string> spaces(stored.begin(), stored.end());
  for (const auto& [space, index] : snapshot->namespaces) spaces.insert(space);
  for (const std::string& space : spaces) {
    ASSIGN_OR_RETURN(snapshot, CatchUp(snapshot, space, stop));
  }
  Log(Level::kInfo, "index ready", {{"generation", std::to_string(snapshot->generation)}});
  Publish(snapshot);
  std::error_code ignored;
  std::filesystem::remove(progress_.manifest(), ignored);
  return OkStatus();
}

StatusOr<SnapshotHolder::Pointer> Publisher::CatchUp(const SnapshotHolder::Pointer& snapshot,
                                                     const std::string& space,
                                                     const std::stop_token& stop) {
  const LoadGrammar load = [&, stored = LoaderFor(space)](const std::string& id) {
    return stop.stop_requested() ? Error(Code::kCancelled, "the indexer is stopping") : stored(id);
  };
  ASSIGN_OR_RETURN(CatchUpPlan plan, PlanCatchUp(catalog_, space, snapshot->In(space), load));
  auto start = std::make_shared<Snapshot>(*snapshot);
  if (plan.starts_anew) start->namespaces.erase(space);
  SnapshotHolder::Pointer next = start;
  for (std::vector<StoredGrammar>& write : plan.writes) {
    std::vector<StoredGrammar> puts = std::move(write);
    for (StoredGrammar& put : puts) {
      ASSIGN_OR_RETURN(StoredGrammar whole, load(put.id));
      put.bytes = std::move(whole.bytes);
    }
    ASSIGN_OR_RETURN(Update update, PlanUpdate(next->In(space), puts, plan.deletes, load,
                                               Growth::kUnlimited, {ReuseRule::kAll}));
    if (!update.faults.empty())
      return Error(Code::kDataLoss, "the catalog is inconsistent: {}",
                   Message(update.faults.front().status));
    ASSIGN_OR_RETURN(next, WithSegment(*next, space, std::move(update.contents), next->generation));
    if (!puts.empty()) {
      RETURN_IF_ERROR(progress_.Save(*next));
    }
  }
  return next;
}

LoadGrammar Publisher::LoaderFor(const std::string& space) {
  return [this, space](const std::string& id) -> StatusOr<StoredGrammar> {
    ASSIGN_OR_RETURN(std::optional<StoredGrammar> grammar, catalog_.FindGrammar(space, id, true));
    if (!grammar) return Error(Code::kDataLoss, "grammar '{}' is missing from the catalog", id);
    return *std::move(grammar);
  };
}

StatusOr<SnapshotHolder::Pointer> Publisher::WithSegment(const Snapshot& base,
                                                         const std::string& space,
                                                         SegmentContents contents,
                                                         uint64_t generation) {
  Manifest manifest = Manifest::Of(base);
  manifest.generation = generation;
  if (!contents.docs.empty() || !contents.deleted.empty()) {
    RETURN_IF_ERROR(MakeDirectory(store_.directory()));
    ASSIGN_OR_RETURN(manifest.segments[space].emplace_back(),
                     WriteSegment(std::move(contents), store_.directory()));
  }
  return store_.Open(manifest, base);
}

StatusOr<uint64_t> Publisher::Commit(const Lock& /*lock*/, const Change& change,
                                     SegmentContents contents, const Wanted& wanted) {
  const SnapshotHolder::Pointer base = snapshots_.Get();
  if (change.empty()) {
    // Only the writer knows that there is nothing to do.
    RETURN_IF_ERROR(catalog_.CheckWriter());
    return base->generation;
  }
  const uint64_t generation = base->generation + 1;
  ASSIGN_OR_RETURN(const SnapshotHolder::Pointer next,
                   WithSegment(*base, change.space, std::move(contents), generation));
  RETURN_IF_ERROR(wanted());
  const Lock committing(commit_mutex_);
  if (const Status status = catalog_.Commit(change, generation); !status.ok()) {
    // It may have been committed all the same. Recover finds out.
    is_building_ = true;
    snapshots_.Publish(nullptr);
    return status;
  }
  Publish(next);
  return generation;
}

void Publisher::Publish(const SnapshotHolder::Pointer& snapshot) {
  snapshots_.Publish(snapshot);
  reached_[snapshot->catalog] = snapshot->generation;
  // A stale manifest only makes the next start slower.
  if (const Status status = store_.Save(*snapshot); !status.ok())
    Log(Level::kWarning, "cannot save the manifest", {{"cause", Message(status)}});
}

Status Publisher::KeepWatch(const std::stop_token& stop) {
  const Lock lock(mutex_);
  if (snapshots_.Get() && catalog_.CheckWriter().ok()) return OkStatus();
  snapshots_.Publish(nullptr);
  return Recover(stop);
}

StatusOr<bool> Publisher::MergeOnce() {
  SnapshotHolder::Pointer base;
  {
    const Lock lock(mutex_);
    base = snapshots_.Get();
    if (!base) return false;
    store_.Sweep(*base);
  }
  for (const auto& [space, index] : base->namespaces) {
    const std::optional<size_t> from = PickMerge(*index);
    if (!from) continue;
    const Segments& merged = index->segments();
    // A merge must not give damaged bytes a fresh checksum.
    for (const auto& segment : std::span(merged).subspan(*from))
      RETURN_IF_ERROR(OpenVerified(segment->name()).status());
    ASSIGN_OR_RETURN(const std::optional<std::string> replacement,
                     WriteMerged(*index, *from, store_.directory()));

    // Writes have gone on meanwhile, and only added segments, unless the index was rebuilt.
    const Lock lock(mutex_);
    const SnapshotHolder::Pointer now = snapshots_.Get();
    if (!now || std::ranges::mismatch(merged, now->In(space).segments()).in1 != merged.end())
      return true;
    Manifest manifest = Manifest::Of(*now);
    std::vector<std::string>& names = manifest.segments[space];
    const auto gap = names.erase(names.begin() + static_cast<ptrdiff_t>(*from),
                                 names.begin() + std::ssize(merged));
    if (replacement) names.insert(gap, *replacement);
    if (names.empty()) manifest.segments.erase(space);
    ASSIGN_OR_RETURN(const SnapshotHolder::Pointer next, store_.Open(manifest, *now));
    Publish(next);
    return true;
  }
  return false;
}

StatusOr<std::shared_ptr<const Segment>> Publisher::OpenVerified(const std::string& name) {
  const auto published = [&] {
    const SnapshotHolder::Pointer snapshot = snapshots_.Get();
    return snapshot && std::ranges::any_of(snapshot->namespaces, [&](const auto& entry) {
             return std::ranges::count(entry.second->segments(), name, &Segment::name) > 0;
           });
  };
  if (published()) {
    if (auto segment = Segment::Open(store_.directory() / name); segment.ok()) return segment;
    const Lock lock(mutex_);
    if (published()) {
      snapshots_.Publish(nullptr);
      RETURN_IF_ERROR(Recover());
    }
  }
  return Error(Code::kNotFound, "that segment is no longer part of the index");
}

}  // namespace wfsearch
