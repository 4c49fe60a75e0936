#include "cli/search_report.h"

#include <fmt/core.h>

#include <iostream>

#include "cli/draw.h"
#include "cli/draw_highlights.h"
#include "cli/highlights.h"
#include "cli/output.h"

namespace wfsearch::cli {

namespace {

constexpr size_t kHeadingWidth = 92;

// Whether a hidden workflow has the term is not known here, nor to be told.
std::string Lack(const v1::UnknownTerm& unknown, bool filtered) {
  if (unknown.outside_scope())
    return "Nothing within the scope has " + Styled(unknown.term()) + ": try --scope all.";
  return (filtered ? "Nothing within the filter has " : "Nothing has ") + Styled(unknown.term()) +
         ".";
}

void PrintAdvice(const v1::SearchResponse& response, bool filtered) {
  for (const v1::UnknownTerm& unknown : response.unknown_terms()) {
    std::string offers;
    for (const v1::Suggestion& suggestion : unknown.suggestions())
      offers += (offers.empty() ? "" : " or ") + Styled(suggestion.text(), Style::kStrong);
    PrintLine(Lack(unknown, filtered) + (offers.empty() ? "" : " Did you mean " + offers + "?"));
  }
  for (const v1::NearMiss& miss : response.near_misses()) {
    const v1::Summary& workflow = miss.workflow();
    PrintLine("\nNear miss: " +
              (workflow.title().empty() ? "" : Styled(workflow.title(), Style::kStrong) + "  ") +
              Styled(workflow.id(), Style::kFaint));
    PrintLine("    " + Styled(miss.reason()));
  }
  PrintLabelCounts(response.label_counts(), response.total_size());
}

}  // namespace

void PrintLabelCounts(const google::protobuf::RepeatedPtrField<v1::LabelCount>& counts,
                      size_t total) {
  if (!counts.empty()) PrintLine(fmt::format("\nOf {} in all:", Counted(total, "hit")));
  for (const v1::LabelCount& label : counts)
    PrintLine(fmt::format("{:7} {}={}", label.count(), Styled(label.key()), Styled(label.value())));
}

void PrintSearch(const v1::SearchResponse& response, bool whole_trees, bool filtered) {
  const std::vector<std::string> terms(response.terms().begin(), response.terms().end());
  int place = 0;
  for (const v1::Hit& hit : response.hits()) {
    if (place > 0) PrintLine("");
    const std::string& name = hit.title().empty() ? hit.id() : hit.title();
    std::string facts =
        fmt::format("score {}{}", hit.approximate() ? "about " : "", FormatScore(hit.log_score()));
    const bool id_fits = name.size() + facts.size() + hit.id().size() <= kHeadingWidth;
    if (!hit.title().empty() && id_fits) facts += "  " + hit.id();
    PrintLine(fmt::format("{:2}. {}  {}", ++place, Styled(name, Style::kStrong),
                          Styled(facts, Style::kFaint)));
    if (!hit.title().empty() && !id_fits) PrintLine("    " + Styled(hit.id(), Style::kFaint));
    if (!hit.url().empty()) PrintLine("    " + Styled(hit.url(), Style::kFaint));
    if (hit.incomplete()) PrintLine("    " + Styled(kIncompleteNote, Style::kFaint));
    for (const v1::Tree& tree : hit.trees()) {
      const bool is_one_of_several = hit.trees_size() > 1;
      if (is_one_of_several) PrintLine("    " + Styled(Caption(tree), Style::kFaint));
      if (whole_trees || !HasHighlights(tree)) {
        std::cout << DrawText(tree, whole_trees ? Detail::kAll : Detail::kMatches, "    ");
      } else {
        // Runs that are told apart only by their lesser steps would otherwise look the same.
        std::cout << DrawHighlights(tree, terms,
                                    is_one_of_several ? Detail::kAll : Detail::kMatches, "    ");
      }
    }
    if (hit.more_trees()) PrintLine("    " + Styled("explain has more trees", Style::kFaint));
  }
  if (response.hits().empty())
    PrintLine(fmt::format("No workflow{} has all of that in one run.",
                          filtered ? " within the filter" : ""));
  PrintAdvice(response, filtered);
}

void PrintExplanation(const v1::ExplainResponse& response, bool whole_trees) {
  const std::vector<std::string> terms(response.terms().begin(), response.terms().end());
  int place = 0;
  for (const v1::Tree& tree : response.trees()) {
    if (place > 0) PrintLine("");
    PrintLine(Styled(fmt::format("Tree {}: {}", ++place, Caption(tree)), Style::kStrong));
    std::cout << (whole_trees || !HasHighlights(tree)
                      ? DrawText(tree, Detail::kAll, "")
                      : DrawHighlights(tree, terms, Detail::kAll, ""));
  }
  if (response.trees().empty()) PrintLine("No run of it has all of that.");
}

void PrintCompletions(const v1::CompleteResponse& response) {
  for (const v1::Suggestion& completion : response.completions()) {
    PrintLine(Styled(completion.text()) + "\t" +
              Styled(std::to_string(completion.workflow_count()), Style::kFaint));
  }
}

void PrintUsers(const v1::ListUsersResponse& response) {
  for (const auto& user : response.users()) {
    PrintLine(Styled(user.workflow().id()) + "\t" +
              Styled(user.workflow().title(), Style::kStrong) + "\t" +
              Styled(user.direct() ? "directly" : "through others", Style::kFaint));
  }
}

void PrintSummaries(const google::protobuf::RepeatedPtrField<v1::Summary>& summaries) {
  for (const v1::Summary& summary : summaries) {
    PrintLine(Styled(summary.id()) +
              (summary.title().empty() ? "" : "\t" + Styled(summary.title(), Style::kStrong)));
  }
}

}  // namespace wfsearch::cli
