// A workflow never runs another source's part. When another source takes a part's id, the first
// keeps the part as a module under an id of its own, for as long as it has workflows that run it.

#pragma once

#include <set>
#include <string>
#include <vector>

#include "common/grammar/kept_id.h"
#include "indexer/build/update.h"

namespace wfsearch {

bool IsKeptId(std::string_view id, const std::string& source);

// The grammar, reusing kept parts in place of those with the `taken` ids. If its own id is among
// them, it becomes such a part.
StatusOr<StoredGrammar> WithKeptParts(const StoredGrammar& stored,
                                      const std::set<std::string>& taken);

// What other sources need to have put, if `source` takes these ids from them.
StatusOr<std::vector<StoredGrammar>> KeepPartsOfOthers(const Index& index,
                                                       const std::string& source,
                                                       const std::set<std::string>& ids,
                                                       const LoadGrammar& load);

}  // namespace wfsearch
