// Finds the README that belongs to a workflow. A wrong one is worse than none: it would make each
// of a repository's 200 workflows a hit for all that the repository does.

#pragma once

#include <set>
#include <string>
#include <vector>

#include "indexer/sources/about/page.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::about {

// A README may describe this many workflows. With more it describes a collection.
inline constexpr size_t kFew = 4;

struct Readme {
  std::string path;
  Page page;
  std::set<std::string, std::less<>> named_files;  // The names of the workflow files that it cites.
  std::string warning;
};

// What is known of a workflow when its README is sought.
struct Claim {
  std::string path;
  std::string declared_readme;
  std::set<std::string> homes;  // The folders of which it is a main entry.
};

class Readmes {
 public:
  explicit Readmes(const SourceTree& tree) : tree_(tree), readmes_(tree), paths_(tree) {}

  // Null if it has none.
  const Readme* Find(const Claim& claim);

 private:
  const Readme& Load(const std::string& path);
  const Readme* In(const std::string& folder);
  const Readme* NamedAfter(const std::string& path);
  bool Belongs(const Readme& readme, const std::string& folder, const Claim& claim);
  bool StandsOut(const std::string& path);

  const SourceTree& tree_;
  SourceCache<std::string, Readme> readmes_;
  SourceCache<std::string, std::string> paths_;  // Of each folder's README.
};

// The folders that hold `path`, from the nearest to "". All others end with a slash.
std::vector<std::string> FoldersAbove(std::string_view path);

}  // namespace wfsearch::about
