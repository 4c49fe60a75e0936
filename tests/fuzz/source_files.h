#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "common/text/unicode.h"
#include "indexer/catalog/records.h"
#include "indexer/languages/documents/encoding.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {

// The files in one fuzz input: `first_path`, and another after each line of "=== PATH".
inline std::vector<StoredFile> SplitSource(std::string first_path, std::string_view input) {
  constexpr std::string_view kMark = "\n=== ";
  std::vector<StoredFile> files;
  for (std::string path = std::move(first_path);;) {
    const size_t end = input.find(kMark);
    if (std::ranges::count(files, path, &StoredFile::path) == 0)
      files.push_back({path, std::string(input.substr(0, end))});
    if (end == std::string_view::npos) return files;
    input.remove_prefix(end + kMark.size());
    const std::string_view line = input.substr(0, input.find('\n'));
    path = Printable(line);
    input.remove_prefix(line.size());
  }
}

// `files` must outlive it.
class MemoryStore : public SourceTree::Store {
 public:
  explicit MemoryStore(const std::vector<StoredFile>& files) {
    for (const StoredFile& file : files) contents_[file.path] = file.content;
  }

  bool Has(const std::string& path) const override { return contents_.contains(path); }
  std::vector<std::string> Paths() const override {
    std::vector<std::string> paths;
    for (const auto& [path, content] : contents_) paths.push_back(path);
    return paths;
  }
  StatusOr<std::string> Text(const std::string& path) const override {
    return DecodeText(path, contents_.at(path));
  }

 private:
  std::map<std::string, std::string_view> contents_;
};

}  // namespace wfsearch
