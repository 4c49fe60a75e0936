#include "cli/search_report.h"

#include <fmt/core.h>

#include <iostream>

#include "cli/draw.h"
#include "cli/output.h"

namespace wfsearch::cli {

void PrintSearch(const v1::SearchResponse& response, bool whole_trees) {
  int place = 0;
  for (const v1::Hit& hit : response.hits()) {
    if (place > 0) PrintLine("");
    PrintLine(fmt::format("{:2}. {}  {}", ++place,
                          Styled(hit.title().empty() ? hit.id() : hit.title(), Style::kStrong),
                          Styled(fmt::format("score {}{}", hit.approximate() ? "about " : "",
                                             FormatScore(hit.log_score())),
                                 Style::kFaint)));
    if (!hit.title().empty()) PrintLine("    " + Styled(hit.id(), Style::kFaint));
    for (const v1::Tree& tree : hit.trees()) {
      if (hit.trees_size() > 1) PrintLine("    " + Styled(Caption(tree), Style::kFaint));
      std::cout << DrawText(tree, whole_trees ? Detail::kAll : Detail::kMatches, "    ");
    }
  }
  if (response.hits().empty()) PrintLine("No workflow has all of that in one run.");
}

void PrintExplanation(const v1::ExplainResponse& response) {
  int place = 0;
  for (const v1::Tree& tree : response.trees()) {
    if (place > 0) PrintLine("");
    PrintLine(Styled(fmt::format("Tree {}: {}", ++place, Caption(tree)), Style::kStrong));
    std::cout << DrawText(tree, Detail::kAll, "");
  }
  if (response.trees().empty()) PrintLine("No run of it has all of that.");
}

void PrintSummaries(const google::protobuf::RepeatedPtrField<v1::Summary>& summaries) {
  for (const v1::Summary& summary : summaries) {
    PrintLine(Styled(summary.id()) +
              (summary.title().empty() ? "" : "\t" + Styled(summary.title(), Style::kStrong)));
  }
}

}  // namespace wfsearch::cli
