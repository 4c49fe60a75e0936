// Lists the files of one kind in a folder, and notes the question in the tree like any other.

#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/sources/source_tree.h"

namespace wfsearch {

// "a/*.wdl" for a/b.wdl. Whoever listed those files depends on this as on a path.
std::string SiblingPattern(std::string_view path);

class Siblings {
 public:
  // `store` is that of `tree`.
  Siblings(const SourceTree& tree, const SourceTree::Store& store) : tree_(tree), store_(store) {}

  // The files that have the folder and extension of `path`, itself included.
  std::span<const std::string> Of(std::string_view path);

 private:
  const SourceTree& tree_;
  const SourceTree::Store& store_;
  std::map<std::string, std::vector<std::string>> paths_;  // By pattern.
};

}  // namespace wfsearch
