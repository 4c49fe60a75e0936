// The files that readers can see. They come from the request and the catalog: a reader never opens
// a file or a URL.

#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch {

class SourceTree {
 public:
  void Add(const std::string& path, std::string_view bytes);

  // Sorted. Paths are relative, with forward slashes and no "." or "..".
  std::vector<std::string> Paths() const;
  // The file as DecodeText gives it, or NOT_FOUND. Reading a file marks it as one to keep.
  const StatusOr<std::string>& Read(const std::string& path) const;
  // Whether the file exists and its text has `marker`. Does not mark it.
  bool Mentions(const std::string& path, std::string_view marker) const;
  bool Has(const std::string& path) const { return texts_.contains(path); }
  bool WasRead(const std::string& path) const { return read_.contains(path); }

 private:
  std::map<std::string, StatusOr<std::string>> texts_;
  mutable std::set<std::string> read_;
};

// Where `reference` points when written in the file `from`. Nothing for a URL, an absolute path,
// or one that leaves the tree.
std::optional<std::string> ResolvePath(std::string_view from, std::string_view reference);

// For "a/b.c.WDL" these give "b.c.WDL", "b.c" and ".wdl".
std::string_view FileName(std::string_view path);
std::string_view FileStem(std::string_view path);
std::string Extension(std::string_view path);

}  // namespace wfsearch
