#pragma once

#include <memory>

#include "indexer/languages/reader.h"

namespace wfsearch {

std::unique_ptr<Reader> MakeSnakemakeReader(const SourceTree& tree, flow::Terms& terms);

}  // namespace wfsearch
