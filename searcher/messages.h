// Between the Searcher's API messages and the engine's types.

#pragma once

#include "common/base/wire_writer.h"
#include "searcher/engine.h"
#include "searcher/find/glossary.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch {

// Each does one kind of request, on an index that the caller has chosen. It writes the response,
// but for the generation and the stats, and gives the counts for those.
StatusOr<WorkCounts> Answer(const Index& index, const Glossary& glossary,
                            const v1::FindRequest& request, Budget& budget, WireWriter& out);
StatusOr<WorkCounts> Answer(const Index& index, const v1::InspectRequest& request, Budget& budget,
                            WireWriter& out);
StatusOr<WorkCounts> Answer(const Index& index, const v1::SearchRequest& request, Budget& budget,
                            WireWriter& out);
StatusOr<WorkCounts> Answer(const Index& index, const v1::MatchRequest& request, Budget& budget,
                            WireWriter& out);
StatusOr<WorkCounts> Answer(const Index& index, const v1::ExplainRequest& request, Budget& budget,
                            WireWriter& out);
StatusOr<WorkCounts> Answer(const Index& index, const v1::CompleteRequest& request, Budget& budget,
                            WireWriter& out);
StatusOr<WorkCounts> Answer(const Index& index, const v1::ListUsersRequest& request, Budget& budget,
                            WireWriter& out);

}  // namespace wfsearch
