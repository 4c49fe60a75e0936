#pragma once

#include <span>
#include <vector>

#include "cli/intake/tree.h"

namespace wfsearch::cli {

// Whether any id is made from the file's path. A `%grammar` line gives one that no prefix changes.
bool GivesIds(const Tree& tree, const std::string& path);

// The trees that would give some workflow or module the same id as another of them does.
std::vector<Tree*> Colliding(std::span<Tree* const> trees);

// For each, the fewest last parts of its name that tell it from the others, and a slash.
std::vector<std::string> PrefixesFor(std::span<Tree* const> trees);

}  // namespace wfsearch::cli
