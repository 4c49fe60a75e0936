#include "indexer/indexer.h"

#include <cmath>
#include <set>

#include "common/base/bytes.h"
#include "common/base/log.h"
#include "common/base/repeat.h"
#include "common/grammar/validate.h"
#include "common/index/segment_watch.h"
#include "indexer/catalog/postgres.h"
#include "indexer/data_folder.h"
#include "indexer/upgrader.h"

namespace wfsearch {
namespace {

Status CheckEtag(const std::optional<StoredGrammar>& old, const std::string& id,
                 const std::string& etag) {
  if (etag.empty() || (old && Hex(old->etag) == etag)) return OkStatus();
  return Error(Code::kAborted, "grammar '{}' has changed since its etag was read", id);
}

}  // namespace

StatusOr<std::unique_ptr<Indexer>> Indexer::Open(const Options& options) {
  ASSIGN_OR_RETURN(std::unique_ptr<DirectoryLock> lock, DirectoryLock::Acquire(options.data));
  if (options.catalog_url.empty()) {
    RETURN_IF_ERROR(CheckCatalogIsNotLost(options.data));
  }
  const std::chrono::milliseconds timeout(std::lround(options.catalog_timeout * 1000));
  ASSIGN_OR_RETURN(std::unique_ptr<Database> database,
                   options.catalog_url.empty() ? OpenSqlite(options.data / kCatalogFile)
                                               : OpenPostgres(options.catalog_url, timeout));
  auto indexer = std::make_unique<Indexer>(std::move(lock), std::move(database), options);
  // Its own thread, since a long write or rebuild must not look like a frozen writer.
  if (!options.catalog_url.empty()) {
    indexer->heartbeat_ =
        Repeat("keeping the catalog", timeout / 4, [&catalog = indexer->catalog_] {
          catalog.CheckWriter().IgnoreError();
          return OkStatus();
        });
  }
  const Status status =
      options.builds_later ? indexer->publisher_.Claim() : indexer->publisher_.KeepWatch();
  if (!status.ok() && (options.catalog_url.empty() || !absl::IsUnavailable(status))) return status;
  if (!status.ok()) Log(Level::kInfo, "not the writer yet", {{"cause", Message(status)}});
  return indexer;
}

Indexer::Indexer(std::unique_ptr<DirectoryLock> lock, std::unique_ptr<Database> database,
                 const Options& options)
    : lock_(std::move(lock)),
      catalog_(std::move(database)),
      publisher_(catalog_, options.data / kIndexFolder, options.is_restored),
      reuse_(options.reuse) {}

void Indexer::StartUpkeep() {
  using std::chrono::milliseconds;
  upkeep_.push_back(
      Repeat("writing to the catalog", milliseconds(500),
             [this](const std::stop_token& stop) { return publisher_.KeepWatch(stop); }));
  upkeep_.push_back(Repeat("trusting the index", milliseconds(200),
                           [this, watch = SegmentWatch(publisher_.directory())]() mutable {
                             const SnapshotHolder::Pointer current = snapshots().Get();
                             const std::optional<std::string> damaged =
                                 current ? watch.FindDamage(*current) : std::nullopt;
                             return damaged ? publisher_.OpenVerified(*damaged).status()
                                            : OkStatus();
                           }));
  upkeep_.push_back(Repeat("merging", milliseconds(100),
                           [this, merged = std::weak_ptr<const Snapshot>()]() mutable {
                             const SnapshotHolder::Pointer current = snapshots().Get();
                             if (current == merged.lock()) return OkStatus();
                             RETURN_IF_ERROR(publisher_.MergeOnce().status());
                             merged = current;
                             return OkStatus();
                           }));
  upkeep_.push_back(Repeat(
      "reading outdated sources", milliseconds(500),
      [this](const std::stop_token& stop) { return UpgradeSources(catalog_, publisher_, stop); }));
}

Status Indexer::UpgradeNow() {
  ASSIGN_OR_RETURN(const SnapshotHolder::Pointer before, Current());
  RETURN_IF_ERROR(UpgradeSources(catalog_, publisher_));
  return snapshots().Get() == before ? OkStatus() : MergeNow();
}

StatusOr<SnapshotHolder::Pointer> Indexer::Current() const {
  if (SnapshotHolder::Pointer snapshot = snapshots().Get()) return snapshot;
  if (publisher_.is_building()) {
    const auto is_there = [](const SnapshotHolder::Pointer& one) { return one != nullptr; };
    if (auto snapshot = snapshots().Await(is_there, std::chrono::seconds(2))) return snapshot;
    return Error(Code::kUnavailable, "this indexer is building its index");
  }
  return Error(Code::kUnavailable, "this indexer is standing by, or cannot reach its catalog");
}

Status Indexer::MergeNow() {
  for (bool merged = true; merged;) {
    ASSIGN_OR_RETURN(merged, publisher_.MergeOnce());
  }
  return OkStatus();
}

StatusOr<Indexer::Written> Indexer::Write(const std::string& space, std::vector<Put> puts,
                                          const std::vector<Delete>& deletes,
                                          const Publisher::Wanted& wanted, bool is_restore) {
  Written written;
  std::set<std::string> ids;
  const auto claim = [&](const std::string& id) {
    return ids.insert(id).second ? OkStatus() : Invalid("the batch has the id '{}' twice", id);
  };
  std::vector<StoredGrammar> grammars;
  for (Put& put : puts) {
    RETURN_IF_ERROR(Normalize(put.grammar, written.warnings));
    RETURN_IF_ERROR(claim(put.grammar.id));
    grammars.push_back(StoredGrammar::Of(std::exchange(put.grammar, {}), ""));
    written.etags.push_back(Hex(grammars.back().etag));
  }

  ASSIGN_OR_RETURN(const Publisher::Lock lock, publisher_.BeginWrite(wanted));
  Change change{space};
  for (size_t i = 0; i < puts.size(); ++i) {
    ASSIGN_OR_RETURN(const std::optional<StoredGrammar> old,
                     catalog_.FindGrammar(space, grammars[i].id, false));
    RETURN_IF_ERROR(CheckEtag(old, grammars[i].id, puts[i].etag));
    if (!old || old->etag != grammars[i].etag) change.puts.push_back(std::move(grammars[i]));
  }
  for (const Delete& deletion : deletes) {
    RETURN_IF_ERROR(claim(deletion.id));
    ASSIGN_OR_RETURN(const std::optional<StoredGrammar> old,
                     catalog_.FindGrammar(space, deletion.id, false));
    if (!old) return Error(Code::kNotFound, "no grammar has the id '{}'", deletion.id);
    RETURN_IF_ERROR(CheckEtag(old, deletion.id, deletion.etag));
    change.deletes.push_back(deletion.id);
  }
  const SnapshotHolder::Pointer base = snapshots().Get();
  ASSIGN_OR_RETURN(Update update, PlanUpdate(base->In(space), change.puts, change.deletes,
                                             publisher_.LoaderFor(space), Growth::kLimited,
                                             is_restore ? ReuseRule{ReuseRule::kAll} : reuse_));
  if (!update.faults.empty()) return update.faults.front().status;
  ASSIGN_OR_RETURN(written.generation,
                   publisher_.Commit(lock, change, std::move(update.contents), wanted));
  return written;
}

StatusOr<Indexer::Written> Indexer::Import(ImportRequest request, const Publisher::Wanted& wanted,
                                           bool is_restore) {
  request.reuse = is_restore ? ReuseRule{ReuseRule::kAll} : reuse_;
  ASSIGN_OR_RETURN(const Publisher::Lock lock, publisher_.BeginWrite(wanted));
  const SnapshotHolder::Pointer base = snapshots().Get();
  ASSIGN_OR_RETURN(ImportPlan plan, PlanImport(request, catalog_, base->In(request.space),
                                               publisher_.LoaderFor(request.space)));
  ASSIGN_OR_RETURN(const uint64_t generation,
                   publisher_.Commit(lock, plan.change, std::move(plan.contents), wanted));
  return Written{
      .generation = generation, .files = std::move(plan.results), .new_prefix = plan.new_prefix};
}

StatusOr<Indexer::Written> Indexer::DeleteSource(const std::string& space, const std::string& name,
                                                 const std::string& etag,
                                                 const Publisher::Wanted& wanted) {
  ASSIGN_OR_RETURN(const Publisher::Lock lock, publisher_.BeginWrite(wanted));
  ASSIGN_OR_RETURN(const std::optional<StoredSource> source, catalog_.FindSource(space, name));
  if (!source) return Error(Code::kNotFound, "no source has the name '{}'", name);
  const SnapshotHolder::Pointer base = snapshots().Get();
  ImportRequest request{
      .space = space, .source = name, .etag = etag, .delete_other_files = true, .reuse = reuse_};
  ASSIGN_OR_RETURN(ImportPlan plan,
                   PlanImport(request, catalog_, base->In(space), publisher_.LoaderFor(space)));
  for (const FileResult& result : plan.results) RETURN_IF_ERROR(result.error);
  plan.change.source = source;
  plan.change.delete_source = true;
  ASSIGN_OR_RETURN(const uint64_t generation,
                   publisher_.Commit(lock, plan.change, std::move(plan.contents), wanted));
  return Written{.generation = generation};
}

}  // namespace wfsearch
