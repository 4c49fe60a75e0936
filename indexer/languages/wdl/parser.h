#pragma once

#include <string_view>

#include "common/base/status.h"
#include "indexer/languages/wdl/syntax.h"

namespace wfsearch::wdl {

// Reads any version of WDL with one grammar. A malformed statement within a task or workflow is a
// warning. The result points into `text`.
StatusOr<Document> Parse(std::string_view path, std::string_view text);

}  // namespace wfsearch::wdl
