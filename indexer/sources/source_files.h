// The files of a source as an import would leave them: those of the request, over those of the
// catalog, which is asked only for what readers ask.

#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "indexer/catalog/catalog.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {

class SourceFiles : public SourceTree::Store {
 public:
  SourceFiles(Catalog& catalog, std::string space, std::string source)
      : catalog_(catalog), space_(std::move(space)), source_(std::move(source)) {}

  // Shows `file` in place of what is stored, or nothing if it is null. It must outlive this.
  void Replace(const std::string& path, const StoredFile* file) { replaced_[path] = file; }
  void Revert(const std::string& path) { replaced_.erase(path); }

  // These two leave out the files that are not linked.
  bool Has(const std::string& path) const override;
  std::vector<std::string> Paths() const override;
  StatusOr<std::string> Text(const std::string& path) const override;
  std::optional<Labels> LabelsOf(const std::string& path) const override;

  StatusOr<std::string> StoredText(const std::string& path) const;
  // Not OK if the catalog has failed, and so what was read cannot be trusted.
  Status status() const;

 private:
  const std::set<std::string>& StoredPaths() const;
  void Note(const Status& status) const;

  Catalog& catalog_;
  std::string space_;
  std::string source_;
  std::map<std::string, const StoredFile*> replaced_;
  mutable std::optional<std::set<std::string>> stored_paths_;
  mutable std::mutex paths_mutex_;
  mutable std::mutex mutex_;
  mutable Status status_;
};

}  // namespace wfsearch
