#pragma once

#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

// An outline of the run. With `in_full`, it also has the steps that are off, and every parameter.
void PrintInspection(const v1::InspectResponse& response, bool in_full);

}  // namespace wfsearch::cli
