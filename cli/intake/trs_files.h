// Gets the files of a registry's entry: its zip, or else each by itself, and what those lack from
// its repository.

#pragma once

#include "cli/intake/tree.h"
#include "cli/intake/trs.h"

namespace wfsearch::cli {

struct EntryFiles {
  Tree tree;
  Status repository;  // Why that could not be fetched, if it was tried.
};

// NOT_FOUND if the registry will not give them. `scratch` is as for ScratchFolder.
StatusOr<EntryFiles> FetchEntry(const RegistryEntry& entry, bool may_use_repository,
                                const Path& scratch, Downloader& downloader);

}  // namespace wfsearch::cli
