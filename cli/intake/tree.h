// The files of one source, gathered from a folder, an archive or a repository, and what has become
// of each so far.

#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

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
    bool is_left_out = false;  // It may hold secrets.
  };

  StatusOr<std::string> Read(const std::string& path) const;
  // What the readers make of the file, with no other beside it.
  Reading ReadAlone(const std::string& path, const std::string& id_prefix = "") const;
  bool IsWorkflow(const std::string& path) const;
  // For a file that is worth sending: whether it can be. If not, it is noted why.
  bool Admit(const std::string& path, uint64_t size, const Status& fault = OkStatus());
  void Refuse(const std::string& path, Status why);
  void LeaveOut(const std::string& path, std::string warning = "");

  std::string shown;  // As messages name it.
  Path root;
  Path name;     // A prefix is made from its last parts.
  Path on_disk;  // The folder or archive.
  std::string source;
  std::optional<std::string> place;  // As in the API, like the next three.
  std::optional<std::string> prefix;
  std::vector<std::string> spare_prefixes;
  std::optional<Origin> origin;
  bool is_whole = false;  // It has every file of its source,
  bool prunes = false;    // and stored ones that it lacks are to go.
  // Only some files of the folder were named, so labels are theirs and not the source's.
  bool has_only_named = false;
  std::set<std::string> named;
  std::map<std::string, std::string> brought_by;  // By path: the named file that needs it.
  std::set<std::string> present;                  // Those whose stored versions are not pruned.
  std::map<std::string, File> files;
  std::map<std::string, Unsent> unsent;
};

// Shows files to the readers, and notes what they take.
class NotingStore : public SourceTree::Store {
 public:
  struct Notes {
    std::map<std::string, Reading> readings;
    std::set<std::string> read;
    bool has_gap = false;  // A workflow refers to a file that is not there.
  };

  // Readers that search see only `listed`.
  explicit NotingStore(std::vector<std::string> listed) : listed_(std::move(listed)) {}

  Notes ReadAll(std::span<const std::string> paths, const std::string& id_prefix = "") const;

  std::vector<std::string> Paths() const final { return listed_; }
  StatusOr<std::string> Text(const std::string& path) const final;
  void NoteGap() const final;

 private:
  virtual StatusOr<std::string> Bytes(const std::string& path) const = 0;

  std::vector<std::string> listed_;
  mutable std::mutex mutex_;
  mutable Notes notes_;
};

// Hidden folders, node_modules and Nextflow's task folders. `path` is below the tree's top.
bool IsPassedOverFolder(std::string_view path);
// Whether it, or a folder above it, starts with a dot. A .dockstore.yml does not count.
bool IsHidden(std::string_view path);
// Whether a file is hidden, or lies in such a folder.
bool IsPassedOver(std::string_view path);

// The same place gives the same name each time, without telling the server where it is.
std::string SourceNameOf(const Path& place);

}  // namespace wfsearch::cli
