// Knows a folder or an archive again after it has moved, so that it goes on with its source: the
// same ids and labels, and no second copy. A copy, or another workflow, gets a source of its own.
//
// A source's *place* has a hash of the machine's name, and one of each folder on the way. That
// tells the indexer no path, and lets a client see whether the path is still there.

#pragma once

#include <span>

#include "cli/connection.h"
#include "cli/intake/tree.h"

namespace wfsearch::cli {

// Each tree that is on disk comes with the name that its path gives its source, and leaves with the
// name to use and any new place. A workflow file that a folder above or below has stored under
// other labels is refused, since it would be seen under either.
Status FindPlaces(Connection& connection, const Options& options, std::span<Tree* const> trees);

}  // namespace wfsearch::cli
