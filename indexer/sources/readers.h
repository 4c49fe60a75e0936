// Chooses the reader for each file, and takes files all the way to grammars.

#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "indexer/catalog/records.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {

// Raise it with any change to what a file is read as. Indexers then read their sources again.
inline constexpr int64_t kReadersVersion = 5;

struct Reading {
  Status status;
  std::vector<StoredGrammar> grammars;
  std::vector<std::string> warnings;
  Needs needs;
};

// Reads the `wanted` files, which give only their paths and labels, and whatever else of `store`
// they need. The result is by path, and does not depend on which other files are wanted.
std::map<std::string, Reading> ReadFiles(const SourceTree::Store& store,
                                         std::span<const StoredFile* const> wanted,
                                         const StoredSource& source);

}  // namespace wfsearch
