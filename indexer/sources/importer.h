// Works out what a change to a source's files does to the catalog and the index.
//
// Each file is accepted or refused on its own, and a refused one leaves its earlier version in
// place. Refusing one file can undo another that reuses it, so planning goes in rounds until
// nothing more is refused. Only the files that depend on a change are read, unless other readers
// read the source last.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "indexer/build/update.h"
#include "indexer/catalog/catalog.h"

namespace wfsearch {

struct ImportRequest {
  std::string space;
  std::string source;
  std::optional<std::string> prefix;  // These two stay as they are if not given.
  std::optional<Labels> labels;
  std::string etag;
  std::vector<StoredFile> files;
  std::vector<std::string> deleted_files;
  bool delete_other_files = false;
  bool take_over_ids = false;
  bool reread = false;  // Read the stored files again too.
  // The files were stored by a version that passed over some of those beside them.
  bool from_earlier_version = false;
  std::optional<Origin> origin;  // It stays as it is if not given.
  bool take_over_across_prefixes = false;
  std::vector<std::string> spare_prefixes;  // These three as in the API.
  bool protect_labels = false;
  std::optional<std::string> place;
  std::map<std::string, std::string> labels_of;  // By path: whose labels it takes, if it is new.
  std::vector<StoredFile> unreadable;            // They have no content.
  ReuseRule reuse;
};

struct FileResult {
  enum class Outcome : uint8_t { kIndexed = 1, kUnchanged, kSkipped, kRefused, kDeleted };

  std::string path;
  Outcome outcome = Outcome::kSkipped;
  Status error;
  std::vector<std::string> warnings;
  std::vector<std::string> ids;
};

struct ImportPlan {
  Change change;  // Points into the request.
  SegmentContents contents;
  std::vector<FileResult> results;
  std::optional<std::string> new_prefix;  // A spare one.
};

StatusOr<ImportPlan> PlanImport(ImportRequest& request, Catalog& catalog, const Index& index,
                                const LoadGrammar& load);

}  // namespace wfsearch
