// A searcher's responses, for people.

#pragma once

#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

inline constexpr std::string_view kIncompleteNote = "incomplete: some of its files are missing";

// Trees show only the steps that matched, unless `whole_trees`.
void PrintSearch(const v1::SearchResponse& response, bool whole_trees, bool filtered);
void PrintLabelCounts(const google::protobuf::RepeatedPtrField<v1::LabelCount>& counts,
                      size_t total);
void PrintExplanation(const v1::ExplainResponse& response, bool whole_trees);
void PrintCompletions(const v1::CompleteResponse& response);
void PrintUsers(const v1::ListUsersResponse& response);
// One to a line: the id, a tab and the title.
void PrintSummaries(const google::protobuf::RepeatedPtrField<v1::Summary>& summaries);

}  // namespace wfsearch::cli
