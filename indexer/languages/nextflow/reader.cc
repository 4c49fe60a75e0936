#include "indexer/languages/nextflow/reader.h"

namespace wfsearch {

// Not yet ported from indexer/import.
std::unique_ptr<Reader> MakeNextflowReader(const SourceTree&, flow::Terms&) { return nullptr; }

}  // namespace wfsearch
