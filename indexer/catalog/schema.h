// The catalog's tables, and the steps from each format to the next.

#pragma once

#include "indexer/catalog/database.h"

namespace wfsearch {

// Brings the database, which may be empty, to the present format. Call it in a transaction. Gives
// FAILED_PRECONDITION for a newer format.
Status MigrateCatalog(Database& database, bool may_create);

}  // namespace wfsearch
