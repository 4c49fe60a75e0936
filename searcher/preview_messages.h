// The parts of Inspect's messages that are about one run.

#pragma once

#include "common/base/wire_writer.h"
#include "searcher/plan/preview.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch {

StatusOr<RunRequest> ReadRunRequest(const v1::InspectRequest& request);
void WritePreview(const Preview& preview, std::string_view link, WireWriter& out);

}  // namespace wfsearch
