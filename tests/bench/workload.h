// A folder of `.bag` files and query files, indexed.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "indexer/indexer.h"
#include "searcher/engine.h"
#include "tests/reference/repository.h"
#include "tests/support/temp_dir.h"

namespace wfsearch::bench {

struct Line {
  std::string text;
  std::vector<std::string> words;
};

class Workload {
 public:
  explicit Workload(Path folder);
  // For a folder that is already indexed.
  Workload(Path folder, SnapshotHolder::Pointer snapshot)
      : folder_(std::move(folder)), snapshot_(std::move(snapshot)) {}

  const Path& folder() const { return folder_; }
  const Index& index() const { return snapshot_->In("default"); }
  std::vector<Line> Queries(const std::string& file) const;
  reference::Repository ReadReference() const;

  SearchResult Search(const std::string& text, const SearchOptions& options = {}) const;

 private:
  Path folder_;
  TempDir data_;
  SnapshotHolder::Pointer snapshot_;
};

}  // namespace wfsearch::bench
