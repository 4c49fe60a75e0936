// One commit of a git repository, fetched with the git program and read with no work tree.

#pragma once

#include <string>

#include "cli/intake/tree.h"
#include "cli/intake/url.h"

namespace wfsearch::cli {

// `ref` is a branch, a tag, a commit or empty; one in the address wins. Git works in a new folder
// within `scratch`, as ScratchFolder makes one.
Status AddRepository(Url url, std::string ref, const Path& scratch, Tree& tree);

}  // namespace wfsearch::cli
