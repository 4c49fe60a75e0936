#pragma once

#include <string>

#include "cli/intake/tree.h"

namespace wfsearch::cli {

// Enough to tell what kind of file it is.
std::string HeadOf(const Path& file);

// These add to a tree whose `root` is set.
Status AddFolder(Tree& tree);
// With all that reading it asks for: its imports, its configuration and its README.
void AddNamedFile(const std::string& name, Tree& tree);

// For a stored file that the folder's tree lacks: whether it must not be pruned all the same.
bool MayStillBeWorkflow(const Path& root, const std::string& path);

}  // namespace wfsearch::cli
