// What to read again when files change.
//
// A file's program depends on what its reader asked the tree. Its grammars depend on its program,
// and on the programs of the files that it calls, at any depth. So only calls are followed onward:
// a module that looked for main.nf is not read again for all that main.nf calls.

#pragma once

#include <functional>
#include <map>
#include <set>
#include <span>
#include <string>

#include "indexer/catalog/records.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {

Needs NeedsOf(const std::string& path, const Dependencies& asked,
              const std::set<std::string>& called);

struct FileChange {
  std::string path;
  bool comes_or_goes = false;
};

// The files of `needs` whose grammars may differ after `changes`. `mentioned` says whether a file
// has a marker, before or after. O(size of `needs`).
std::set<std::string> FindDependents(
    const std::map<std::string, Needs>& needs, std::span<const FileChange> changes,
    const std::function<bool(const std::string& path, const std::string& marker)>& mentioned);

}  // namespace wfsearch
