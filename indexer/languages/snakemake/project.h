// The files of a source that workflows load: other Snakefiles, configurations, schemas and Conda
// environments.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "indexer/languages/documents/document.h"
#include "indexer/languages/snakemake/syntax.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::snakemake {

// To a workflow's code, this is the absolute path of the source's top folder.
inline constexpr std::string_view kTop = "/source";

class Project {
 public:
  explicit Project(const SourceTree& tree) : tree_(tree), scripts_(tree), documents_(tree) {}

  const SourceTree& tree() const { return tree_; }
  // These take a path that the tree has.
  const Script& ScriptAt(const std::string& path);
  const StatusOr<Value>& DocumentAt(const std::string& path);

  // The file that `reference` names beside the file `from`, if the tree has it.
  std::optional<std::string> Find(const std::string& from, std::string_view reference) const;

 private:
  const SourceTree& tree_;
  SourceCache<std::string, Script> scripts_;
  SourceCache<std::string, StatusOr<Value>> documents_;
};

// Empty, or ending with a slash.
inline std::string FolderOf(std::string_view path) {
  return std::string(path.substr(0, path.rfind('/') + 1));
}

}  // namespace wfsearch::snakemake
