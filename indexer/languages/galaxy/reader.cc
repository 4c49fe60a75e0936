#include "indexer/languages/galaxy/reader.h"

namespace wfsearch {

// Not yet ported from indexer/import.
std::unique_ptr<Reader> MakeGalaxyReader(const SourceTree&, flow::Terms&) { return nullptr; }

}  // namespace wfsearch
