// A folder of segments, with a manifest that says which of them make up the snapshot. The indexer
// keeps its index in one, and each searcher its copy.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/base/files.h"
#include "common/index/snapshot.h"

namespace wfsearch {

struct Manifest {
  std::string catalog;
  uint64_t generation = 0;
  std::map<std::string, std::vector<std::string>> segments;  // By namespace, oldest first.

  static Manifest Of(const Snapshot& snapshot);
};

class SegmentStore {
 public:
  explicit SegmentStore(Path directory, const char* manifest = "manifest")
      : directory_(std::move(directory)), manifest_(directory_ / manifest) {}
  const Path& directory() const { return directory_; }
  const Path& manifest() const { return manifest_; }

  // Brings a segment that is missing or damaged into the folder.
  using Fetch = std::function<Status(const std::string& name)>;

  // Opens and verifies what `manifest` names, sharing all it can with `previous`.
  StatusOr<SnapshotHolder::Pointer> Open(const Manifest& manifest, const Snapshot& previous,
                                         const Fetch& fetch = nullptr) const;
  // Opens what the last Save recorded.
  StatusOr<SnapshotHolder::Pointer> Load(const Snapshot& previous = {}) const;
  // Reads only the manifest. OUT_OF_RANGE for an earlier format, and FAILED_PRECONDITION for a
  // later one, as Load gives too.
  StatusOr<Manifest> ReadManifest() const;
  Status Save(const Snapshot& snapshot) const;
  // Removes every segment that `snapshot` does not use, and half-written files.
  void Sweep(const Snapshot& snapshot) const;
  void Clear() const;

 private:
  Path directory_;
  Path manifest_;
};

}  // namespace wfsearch
