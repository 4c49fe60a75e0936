// Cuts the power under an indexer: only what SQLite has synced is left.

#include <sqlite3.h>

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

// While it lives, SQLite's default VFS also copies each file to folder() as it is synced.
class SyncedCopies {
 public:
  SyncedCopies() : real_(sqlite3_vfs_find(nullptr)), vfs_(*real_) {
    current = this;
    vfs_.zName = "synced-copies";
    vfs_.xOpen = Open;
    sqlite3_vfs_register(&vfs_, /*makeDflt=*/1);
  }
  SyncedCopies(const SyncedCopies&) = delete;
  SyncedCopies& operator=(const SyncedCopies&) = delete;
  ~SyncedCopies() {
    sqlite3_vfs_unregister(&vfs_);
    sqlite3_vfs_register(real_, /*makeDflt=*/1);
  }

  const Path& folder() const { return folder_.path(); }

 private:
  struct File {
    Path path;
    const sqlite3_io_methods* real;
    sqlite3_io_methods methods;
  };

  static int Open(sqlite3_vfs* /*vfs*/, const char* name, sqlite3_file* file, int flags, int* out) {
    const int result = current->real_->xOpen(current->real_, name, file, flags, out);
    // A rollback journal is only used to change to the log, and its removal is not followed here.
    if (result != SQLITE_OK || (flags & (SQLITE_OPEN_MAIN_DB | SQLITE_OPEN_WAL)) == 0)
      return result;
    File& watched = current->files_[file] = {name, file->pMethods, *file->pMethods};
    watched.methods.xSync = Sync;
    file->pMethods = &watched.methods;
    return result;
  }

  static int Sync(sqlite3_file* file, int flags) {
    const File& watched = current->files_.at(file);
    std::filesystem::copy(watched.path, current->folder(),
                          std::filesystem::copy_options::overwrite_existing);
    return watched.real->xSync(file, flags);
  }

  static inline SyncedCopies* current = nullptr;
  TempDir folder_;
  sqlite3_vfs* real_;
  sqlite3_vfs vfs_;
  std::map<sqlite3_file*, File> files_;
};

// The ids that are left after each of three acknowledged writes, were the power cut then.
std::vector<Ids> Survivors(const char* pragma) {
  const TempDir data;
  std::array<TempDir, 3> cuts;
  {
    const SyncedCopies disk;
    std::unique_ptr<Database> database = Must(OpenSqlite(data.path() / "catalog.sqlite"));
    if (pragma != nullptr) Must(database->Run(pragma));
    Indexer indexer(Must(DirectoryLock::Acquire(data.path())), std::move(database), {data.path()});
    for (size_t i = 0; i < cuts.size(); ++i) {
      Must(indexer.Import({.space = "default",
                           .source = "test",
                           .files = {{fmt::format("{}.bag", i), "S -> 'x'"}}}));
      std::filesystem::copy(disk.folder(), cuts[i].path());
    }
  }
  std::vector<Ids> survivors;
  for (const TempDir& cut : cuts) {
    const SnapshotHolder::Pointer snapshot = Must(Must(Indexer::Open({cut.path()}))->Current());
    const Index& index = snapshot->In("default");
    Ids& ids = survivors.emplace_back();
    index.ForEachLive([&](DocRef ref) { ids.emplace_back(index.id(ref)); });
  }
  return survivors;
}

TEST(Durability, APowerCutLosesNoAcknowledgedWrite) {
  EXPECT_THAT(Survivors(nullptr),
              ElementsAre(Ids{"0.bag"}, Ids{"0.bag", "1.bag"}, Ids{"0.bag", "1.bag", "2.bag"}));
}

TEST(Durability, WithLessSyncingItWould) {
  for (const char* pragma : {"PRAGMA synchronous = OFF", "PRAGMA synchronous = NORMAL"})
    EXPECT_THAT(Survivors(pragma).back(), IsEmpty()) << pragma;
}

}  // namespace
}  // namespace wfsearch
