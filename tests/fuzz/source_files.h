#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "common/text/unicode.h"
#include "indexer/catalog/records.h"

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

}  // namespace wfsearch
