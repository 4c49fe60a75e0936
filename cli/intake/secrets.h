// Keeps out of a tree the files of a folder that may be secrets: those behind a link that leaves
// the folder, and those that are hidden or that git ignores, unless they are workflows.

#pragma once

#include "cli/intake/tree.h"

namespace wfsearch::cli {

// Both are canonical.
bool LiesWithin(const Path& path, const Path& folder);
std::string LinkWarning(const std::string& path);

// Named files stay. `scratch` is as for ScratchFolder.
Status LeaveOutSecrets(const Path& scratch, Tree& tree);

}  // namespace wfsearch::cli
