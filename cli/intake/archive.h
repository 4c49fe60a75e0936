// Zip and tar archives, read in memory. Nothing is ever unpacked.

#pragma once

#include <string_view>

#include "cli/intake/tree.h"

namespace wfsearch::cli {

// By its first bytes.
bool IsArchive(std::string_view head);
// By the names of its first members.
bool HoldsWorkflows(const Path& archive);

// A bad member is refused by itself. An archive that is damaged fails as a whole.
Status AddArchive(const Path& archive, Tree& tree);
// This keeps a single top folder in the paths.
Status AddArchiveBytes(std::string_view bytes, Tree& tree);

}  // namespace wfsearch::cli
