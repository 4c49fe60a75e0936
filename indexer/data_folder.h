// Opens a folder with a SQLite catalog and its index, for one command.
//
// A reader takes no lock and changes nothing, so it works beside a writer and on a folder that is
// read-only. There is one exception: it upgrades a sound folder of an earlier release, if it can.
// Where the index does not fit the catalog and may not be mended, it is built in a temporary copy.

#pragma once

#include <memory>

#include "common/base/scratch.h"
#include "indexer/indexer.h"

namespace wfsearch {

inline constexpr char kCatalogFile[] = "catalog.sqlite";
inline constexpr char kIndexFolder[] = "index";

// Fails if there is an index, and no catalog with tables. A new catalog would sweep it away.
Status CheckCatalogIsNotLost(const Path& data);

struct FolderView {
  std::unique_ptr<ScratchFolder> copy;  // If it had to make one.
  std::unique_ptr<Indexer> indexer;
  std::vector<std::string> warnings;
};

// As its writer, with any upgrade done. ABORTED while another process has it.
StatusOr<FolderView> OpenUpToDate(const Path& data);
// Nothing may be written through the result.
StatusOr<FolderView> OpenToRead(const Path& data);

}  // namespace wfsearch
