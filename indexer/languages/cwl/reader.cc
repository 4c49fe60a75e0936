#include "indexer/languages/cwl/reader.h"

namespace wfsearch {

// Not yet ported from indexer/import.
std::unique_ptr<Reader> MakeCwlReader(const SourceTree&, flow::Terms&) { return nullptr; }

}  // namespace wfsearch
