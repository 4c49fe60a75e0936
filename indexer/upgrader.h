// Reads the sources again that earlier readers read.
//
// Each source is one write, which also records the readers' version. So its old answers are served
// until then, and an indexer that is killed goes on with the sources that are left.

#pragma once

#include <stop_token>

#include "indexer/publisher.h"

namespace wfsearch {

// Goes through the outdated sources once. One that cannot be read is noted, and not tried again
// until it is written to. Fails if the catalog or the disk does, which is worth another try.
Status UpgradeSources(Catalog& catalog, Publisher& publisher, const std::stop_token& stop = {});

}  // namespace wfsearch
