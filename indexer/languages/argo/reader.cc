#include "indexer/languages/argo/reader.h"

namespace wfsearch {

// Not yet ported from indexer/import.
std::unique_ptr<Reader> MakeArgoReader(const SourceTree&, flow::Terms&) { return nullptr; }

}  // namespace wfsearch
