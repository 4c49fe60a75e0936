// The indexer without gRPC: validates writes, stores them, and keeps the index published.

#pragma once

#include <condition_variable>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "indexer/publisher.h"
#include "indexer/sources/importer.h"

namespace wfsearch {

// Thread-safe. Writes take turns.
class Indexer {
 public:
  struct Options {
    Path data;
    std::string catalog_url;      // Empty for SQLite in `data`.
    double catalog_timeout = 20;  // In seconds; see OpenPostgres.
    bool is_restored = false;     // The catalog may have been further on than it is now.
    ReuseRule reuse;
    bool builds_later = false;  // Open leaves it to the upkeep to bring the index up to date.
  };

  // An etag, if given, must be that of the grammar stored now.
  struct Put {
    Grammar grammar;
    std::string etag;
  };
  struct Delete {
    std::string id;
    std::string etag;
  };

  struct Written {
    uint64_t generation = 0;
    std::vector<std::string> etags;  // Of the grammars put.
    std::vector<std::string> warnings;
    std::vector<FileResult> files;
    std::optional<std::string> new_prefix;
  };

  // Fails only for what waiting cannot cure: a locked folder, or a catalog that cannot be used.
  static StatusOr<std::unique_ptr<Indexer>> Open(const Options& options);
  Indexer(std::unique_ptr<DirectoryLock> lock, std::unique_ptr<Database> database,
          const Options& options);

  // Starts the threads that merge segments, watch the catalog and read outdated sources again.
  void StartUpkeep();
  // For a short-lived indexer, in place of StartUpkeep: these do at once what is due.
  Status UpgradeNow();
  Status MergeNow();

  // All or nothing. A restore is not held to the rule on reuse.
  StatusOr<Written> Write(const std::string& space, std::vector<Put> puts,
                          const std::vector<Delete>& deletes,
                          const Publisher::Wanted& wanted = OkStatus, bool is_restore = false);
  StatusOr<Written> Import(ImportRequest request, const Publisher::Wanted& wanted = OkStatus,
                           bool is_restore = false);
  StatusOr<Written> DeleteSource(const std::string& space, const std::string& name,
                                 const std::string& etag,
                                 const Publisher::Wanted& wanted = OkStatus);

  // UNAVAILABLE unless this indexer is the writer, and has its index or soon will.
  StatusOr<SnapshotHolder::Pointer> Current() const;
  Catalog& catalog() { return catalog_; }
  Publisher& publisher() { return publisher_; }
  const SnapshotHolder& snapshots() const { return publisher_.snapshots(); }

 private:
  std::unique_ptr<DirectoryLock> lock_;
  Catalog catalog_;
  Publisher publisher_;
  ReuseRule reuse_;
  std::jthread heartbeat_;
  std::vector<std::jthread> upkeep_;
};

}  // namespace wfsearch
