// The catalog's tables, and the steps from each format to the next.

#pragma once

#include "indexer/catalog/database.h"

namespace wfsearch {

enum class CatalogAge : uint8_t { kEmpty, kEarlier, kPresent };
// Only reads. Gives FAILED_PRECONDITION for a newer format.
StatusOr<CatalogAge> AgeOfCatalog(Database& database);

// Brings the database, which may be empty, to the present format. Call it in a transaction. Gives
// FAILED_PRECONDITION for a newer format.
Status MigrateCatalog(Database& database, bool may_create);

}  // namespace wfsearch
