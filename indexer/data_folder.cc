#include "indexer/data_folder.h"

#include <unistd.h>

#include "indexer/catalog/schema.h"
#include "indexer/sources/readers.h"

namespace wfsearch {
namespace {

namespace fs = std::filesystem;

Status Lost(const Path& data) {
  return Error(Code::kDataLoss,
               "the catalog {} is missing or empty; put a backup in its place, or remove the "
               "folder to begin anew",
               (data / kCatalogFile).string());
}

struct StoredCatalog {
  std::unique_ptr<Database> database;
  CatalogAge age;
};

StatusOr<StoredCatalog> OpenCatalog(const Path& data) {
  // SQLite would take a file of no bytes for a new database, and remove the log beside it.
  std::error_code error;
  if (fs::file_size(data / kCatalogFile, error) == 0 ||
      error == std::errc::no_such_file_or_directory)
    return Lost(data);
  ASSIGN_OR_RETURN(std::unique_ptr<Database> database, OpenSqliteToRead(data / kCatalogFile));
  ASSIGN_OR_RETURN(const CatalogAge age, AgeOfCatalog(*database));
  if (age == CatalogAge::kEmpty) return Lost(data);
  return StoredCatalog{std::move(database), age};
}

std::vector<Path> SegmentsIn(const Path& data) {
  std::vector<Path> segments;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(data / kIndexFolder, ignored)) {
    if (Segment::IsName(entry.path().filename().string())) segments.push_back(entry.path());
  }
  return segments;
}

struct Look {
  std::unique_ptr<Indexer> indexer;  // Null unless the folder can be served as it is.
  bool is_earlier = false;           // An earlier release wrote it.
};

StatusOr<Look> LookAt(const Path& data) {
  ASSIGN_OR_RETURN(StoredCatalog stored, OpenCatalog(data));
  const StatusOr<SnapshotHolder::Pointer> index = SegmentStore(data / kIndexFolder).Load();
  if (absl::IsFailedPrecondition(index.status())) return index.status();
  if (stored.age == CatalogAge::kEarlier || absl::IsOutOfRange(index.status()))
    return Look{.is_earlier = true};
  // All that a command reads is then of one moment.
  RETURN_IF_ERROR(stored.database->Run("BEGIN"));
  auto indexer =
      std::make_unique<Indexer>(nullptr, std::move(stored.database), Indexer::Options{data});
  ASSIGN_OR_RETURN(const Catalog::State state, indexer->catalog().Peek());
  ASSIGN_OR_RETURN(const auto outdated, indexer->catalog().OutdatedSources(kReadersVersion));
  Look look{.is_earlier = !outdated.empty()};
  // A writer saves its index before it acknowledges a write.
  if (index.ok() && (*index)->catalog == state.identity &&
      ((*index)->generation == state.generation ||
       absl::IsAborted(DirectoryLock::Acquire(data).status()))) {
    indexer->publisher().Adopt(*index);
    look.indexer = std::move(indexer);
  }
  return look;
}

Status CheckIsSound(const Path& data) {
  ASSIGN_OR_RETURN(const StoredCatalog stored, OpenCatalog(data));
  std::string verdict;
  RETURN_IF_ERROR(stored.database->Run("PRAGMA quick_check(1)", {},
                                       [&](const Database::Row& row) { verdict = row.Bytes(0); }));
  if (verdict == "ok") return OkStatus();
  return Error(Code::kDataLoss, "the catalog {} is damaged: {}", (data / kCatalogFile).string(),
               verdict);
}

Status Copy(const Path& data, const Path& copy) {
  ASSIGN_OR_RETURN(const StoredCatalog stored, OpenCatalog(data));
  RETURN_IF_ERROR(
      stored.database->Run("VACUUM INTO CAST($1 AS TEXT)", {(copy / kCatalogFile).native()}));
  // Whatever of the index cannot be had is built.
  const SegmentStore store(copy / kIndexFolder);
  RETURN_IF_ERROR(MakeDirectory(store.directory()));
  std::error_code ignored;
  for (const Path& segment : SegmentsIn(data))
    fs::create_symlink(fs::absolute(segment), store.directory() / segment.filename(), ignored);
  fs::copy_file(SegmentStore(data / kIndexFolder).manifest(), store.manifest(), ignored);
  return OkStatus();
}

}  // namespace

Status CheckCatalogIsNotLost(const Path& data) {
  return SegmentsIn(data).empty() ? OkStatus() : OpenCatalog(data).status();
}

StatusOr<FolderView> OpenUpToDate(const Path& data) {
  FolderView view;
  ASSIGN_OR_RETURN(view.indexer, Indexer::Open({data}));
  if (const Status upgraded = view.indexer->UpgradeNow(); !upgraded.ok())
    view.warnings.push_back("not all sources are read again: " + Message(upgraded));
  // A failed write leaves no snapshot.
  RETURN_IF_ERROR(view.indexer->publisher().BeginWrite().status());
  return view;
}

StatusOr<FolderView> OpenToRead(const Path& data) {
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(Look look, LookAt(data));
  if (look.is_earlier && access(data.c_str(), W_OK) == 0 &&
      access((data / kCatalogFile).c_str(), W_OK) == 0 && DirectoryLock::Acquire(data).ok()) {
    look = {};
    RETURN_IF_ERROR(CheckIsSound(data));
    const StatusOr<FolderView> upgraded = OpenUpToDate(data);
    if (!upgraded.ok() && !absl::IsAborted(upgraded.status())) return upgraded.status();
    if (upgraded.ok()) warnings = upgraded->warnings;
  }
  // A writer may just have ended, or have merged a segment away.
  for (int tries = 0; !look.indexer && tries < 3; ++tries) {
    ASSIGN_OR_RETURN(look, LookAt(data));
  }
  if (look.indexer) return FolderView{nullptr, std::move(look.indexer), warnings};
  ASSIGN_OR_RETURN(std::unique_ptr<ScratchFolder> copy, ScratchFolder::Make());
  RETURN_IF_ERROR(Copy(data, copy->path()));
  ASSIGN_OR_RETURN(FolderView view, OpenUpToDate(copy->path()));
  view.copy = std::move(copy);
  view.warnings.push_back(
      fmt::format("the index in {} does not fit its catalog, so one was built for this command; "
                  "the next write to the folder mends it",
                  data.string()));
  return view;
}

}  // namespace wfsearch
