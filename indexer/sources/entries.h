// The files that one import touches, and which of them must be read.

#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "indexer/sources/dependents.h"
#include "indexer/sources/importer.h"
#include "indexer/sources/readers.h"
#include "indexer/sources/source_files.h"

namespace wfsearch {

struct Entry {
  // Whether the request changes or repeats the file, and has not been refused.
  bool Accepted() const { return refusal.ok() && (offered != nullptr || deleting); }
  bool Goes() const { return Accepted() && !kept; }
  // The version that counts now. Null if there is none.
  const StoredFile* Version() const {
    if (Accepted()) return kept ? offered : nullptr;
    return stored ? &*stored : nullptr;
  }
  bool Owns(const std::string& id) const { return std::ranges::binary_search(owned, id); }

  const StoredFile* offered = nullptr;
  bool kept = false;  // It is offered, and of a kind that is stored.
  bool deleting = false;
  std::optional<StoredFile> stored;  // Without its content.
  std::vector<std::string> owned;    // The ids that the catalog has from this file, sorted.
  StoredReading last;

  bool stale = false;  // Its grammars must come from a new reading.
  std::optional<Reading> reading;
  Status refusal;
  bool frozen = false;  // Even its stored version fails now, so its grammars stay as they are.
};

class Entries {
 public:
  Entries(ImportRequest& request, Catalog& catalog)
      : request_(request), catalog_(catalog), files_(catalog, request.space, request.source) {}

  // With `all`, every file is stale.
  Status Collect(bool all);
  // Reads the stale files that have no reading, and returns the causes of those that fail.
  StatusOr<std::map<std::string, Status>> Read(const StoredSource& source);
  // Each file falls back to its stored version, or, if that is what failed, to its grammars.
  Status Refuse(const std::map<std::string, Status>& causes);
  // False if there is no such file, or it was stale already.
  StatusOr<bool> MakeStale(const std::string& path);

  std::map<std::string, Entry>& all() { return entries_; }
  // Of the file's last reading, in this import or an earlier one.
  const Needs& NeedsOf(const std::string& path) { return needs_[path]; }

 private:
  StatusOr<Entry*> Touch(const std::string& path);
  bool ConcernsOthers(const StoredFile& edited) const;
  Status Load(const std::string& path, Entry& entry);
  Status Invalidate(const std::vector<FileChange>& changes);

  ImportRequest& request_;
  Catalog& catalog_;
  SourceFiles files_;
  bool all_ = false;
  std::map<std::string, Entry> entries_;
  std::map<std::string, Needs> needs_;
};

}  // namespace wfsearch
