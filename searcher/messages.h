// Between the Searcher's API messages and the engine's types.

#pragma once

#include "searcher/engine.h"
#include "searcher/find/glossary.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch {

// Each does one kind of request, on an index that the caller has chosen.
Status Answer(const Index& index, const Glossary& glossary, const v1::FindRequest& request,
              Budget& budget, v1::FindResponse& response);
Status Answer(const Index& index, const v1::InspectRequest& request, Budget& budget,
              v1::InspectResponse& response);
Status Answer(const Index& index, const v1::SearchRequest& request, Budget& budget,
              v1::SearchResponse& response);
Status Answer(const Index& index, const v1::MatchRequest& request, Budget& budget,
              v1::MatchResponse& response);
Status Answer(const Index& index, const v1::ExplainRequest& request, Budget& budget,
              v1::ExplainResponse& response);
Status Answer(const Index& index, const v1::CompleteRequest& request, Budget& budget,
              v1::CompleteResponse& response);
Status Answer(const Index& index, const v1::ListUsersRequest& request, Budget& budget,
              v1::ListUsersResponse& response);

}  // namespace wfsearch
