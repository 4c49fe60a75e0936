#include "indexer/languages/wdl/reader.h"

namespace wfsearch {

// Not yet ported from indexer/import.
std::unique_ptr<Reader> MakeWdlReader(const SourceTree&, flow::Terms&) { return nullptr; }

}  // namespace wfsearch
