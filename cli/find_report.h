#pragma once

#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

// Two or three lines to a hit. `is_filtered` says that some workflows were hidden.
void PrintFind(const v1::FindResponse& response, bool is_filtered);

}  // namespace wfsearch::cli
