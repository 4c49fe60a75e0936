#include "indexer/sources/siblings.h"

namespace wfsearch {

std::string SiblingPattern(std::string_view path) {
  return std::string(path.substr(0, path.rfind('/') + 1)) + "*" + Extension(path);
}

std::span<const std::string> Siblings::Of(std::string_view path) {
  if (paths_.empty()) {
    for (const std::string& other : store_.Paths()) paths_[SiblingPattern(other)].push_back(other);
  }
  const std::string pattern = SiblingPattern(path);
  tree_.DependOn({.paths = {pattern}});
  return paths_[pattern];
}

}  // namespace wfsearch
