// The files of one source, gathered from a folder, an archive or a repository, and what has become
// of each so far.

#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "common/base/files.h"
#include "indexer/sources/file_kinds.h"
#include "indexer/sources/readers.h"

namespace wfsearch::cli {

struct Tree {
  struct File {
    uint64_t size = 0;
    std::optional<std::string> content;  // Otherwise it is read from below `root`.
  };
  // A file that is not sent.
  struct Unsent {
    Status refusal;
    std::string warning;
  };

  StatusOr<std::string> Read(const std::string& path) const;
  // What the readers make of the file, with no other beside it.
  Reading ReadAlone(const std::string& path, const std::string& id_prefix = "") const;
  // For a file that is worth sending: whether it can be. If not, it is noted why.
  bool Admit(const std::string& path, uint64_t size, const Status& fault = OkStatus());
  void Refuse(const std::string& path, Status why);

  std::string shown;  // As messages name it.
  Path root;
  Path name;  // A prefix is made from its last parts.
  std::string source;
  std::optional<std::string> prefix;
  std::optional<Origin> origin;
  bool is_whole = false;  // It has every file of its source,
  bool prunes = false;    // and stored ones that it lacks are to go.
  std::set<std::string> named;
  std::set<std::string> present;  // Those whose stored versions are not pruned.
  std::map<std::string, File> files;
  std::map<std::string, Unsent> unsent;
};

// Hidden folders, node_modules and Nextflow's task folders. `path` is below the tree's top.
bool IsPassedOverFolder(std::string_view path);
// Whether a file lies in such a folder, or is a stray of some file system.
bool IsPassedOver(std::string_view path);

// The same place gives the same name each time, without telling the server where it is.
std::string SourceNameOf(const Path& place);

}  // namespace wfsearch::cli
