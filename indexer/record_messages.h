// The catalog's records, as the API gives them.

#pragma once

#include "indexer/catalog/records.h"
#include "wfsearch/v1/indexer.pb.h"

namespace wfsearch {

Status Describe(const StoredGrammar& stored, bool with_rules, v1::Grammar& message);
void Describe(const StoredSource& source, v1::Source& message);
void Describe(const StoredFile& file, v1::File& message);

}  // namespace wfsearch
