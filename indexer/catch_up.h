// What brings the index of a namespace up to the catalog, as writes of a bounded size. So building
// an index again takes about as much memory as one import did, and can go on from any write.

#pragma once

#include <string>
#include <vector>

#include "indexer/build/update.h"
#include "indexer/catalog/catalog.h"

namespace wfsearch {

struct CatchUpPlan {
  bool starts_anew = false;  // The writes are to an empty index.
  // There is at least one. Each reuses only itself and earlier ones. The grammars lack their bytes.
  std::vector<std::vector<StoredGrammar>> writes;
  std::vector<std::string> deletes;
};

StatusOr<CatchUpPlan> PlanCatchUp(Catalog& catalog, const std::string& space, const Index& index,
                                  const LoadGrammar& load);

}  // namespace wfsearch
