#include "cli/find_report.h"

#include <absl/strings/match.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>

#include "cli/output.h"
#include "cli/search_report.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch::cli {
namespace {

constexpr std::string_view kIndent = "    ";

// On one line, with its first match in sight.
std::string Highlighted(const v1::FindHit::Snippet& snippet, size_t width) {
  const std::u32string text = CodePoints(snippet.text());
  size_t at = 0;
  if (!snippet.matches().empty() && static_cast<size_t>(snippet.matches(0).end()) >= width)
    at = std::min(
        text.rfind(' ', std::max<size_t>(snippet.matches(0).start(), width / 4) - width / 4) + 1,
        text.size());
  std::string line = at > 0 ? "…" : "";
  const size_t end = text.size() - at < width ? text.size() : at + width - 2;
  const auto add = [&](size_t to, Style style) {
    std::string piece;
    for (; at < std::min(to, end); ++at) AppendUtf8(text[at], piece);
    if (!piece.empty()) line += Styled(piece, style);
  };
  for (const v1::FindHit::Snippet::Span& match : snippet.matches()) {
    add(match.start(), Style::kPlain);
    add(match.end(), Style::kMatch);
  }
  add(end, Style::kPlain);
  return line + (end < text.size() ? "…" : "");
}

std::string Names(const google::protobuf::RepeatedPtrField<v1::Summary>& workflows) {
  return absl::StrJoin(workflows, ", ", [](std::string* out, const v1::Summary& workflow) {
    *out += workflow.title().empty() ? workflow.id() : workflow.title();
  });
}

// What the run of a hit is like: its tools, and what it takes.
std::string RunOf(const v1::FindHit& hit) {
  if (!hit.conflict().empty()) return "never in one run: " + Styled(hit.conflict());
  std::vector<std::string> steps;
  for (const v1::FindHit::Step& step : hit.steps()) {
    const std::string& label = step.step().empty() ? step.tool() : step.step();
    const std::string name = Styled(absl::StrContains(Letters(label), Letters(step.word()))
                                        ? label
                                        : fmt::format("{} ({})", step.word(), label));
    if (std::ranges::count(steps, name) == 0) steps.push_back(name);
  }
  std::vector<std::string> needs;
  if (!hit.settings_text().empty()) {
    const bool has_targets = !hit.settings_text().starts_with('-') && !hit.targets().empty();
    needs.push_back((has_targets ? "the targets " : "") +
                    Styled(hit.settings_text(), Style::kMatch));
  }
  if (!hit.settings_file().empty() && !needs.empty())
    needs.back() += ", which holds " + Styled(hit.settings_file(), Style::kMatch);
  for (const std::string& target : hit.targets()) {
    if (hit.settings_text().find(target) == std::string::npos)
      needs.push_back(Styled("a target like " + target));
  }
  for (const v1::FindHit::Setting& setting : hit.settings()) {
    if (!setting.condition().empty() && !setting.required())
      needs.push_back(Styled(fmt::format("{} ({})", setting.name(), setting.condition())));
  }
  if (steps.empty()) return "";
  return "runs " + absl::StrJoin(steps, ", ") +
         (needs.empty() ? " as shipped" : " with " + absl::StrJoin(needs, "; "));
}

std::string NotesOf(const v1::FindHit& hit) {
  std::vector<std::string> notes;
  if (hit.incomplete()) notes.emplace_back(kIncompleteNote);
  for (const v1::FindHit::Setting& setting : hit.settings()) {
    if (!setting.condition().empty() && setting.required())
      notes.push_back(fmt::format("needs {} ({})", setting.name(), setting.condition()));
  }
  if (!hit.missing_words().empty())
    notes.push_back("lacks " + absl::StrJoin(hit.missing_words(), ", "));
  if (!hit.stepless_words().empty())
    notes.push_back("no step found for " + absl::StrJoin(hit.stepless_words(), ", "));
  if (!hit.entries().empty()) notes.push_back("part of " + Names(hit.entries()));
  if (!hit.parts().empty() && hit.steps().empty()) notes.push_back("see " + Names(hit.parts()));
  std::vector<std::string> versions;
  for (const v1::Summary& other : hit.versions())
    versions.push_back(other.version().empty() ? other.id() : other.version());
  if (!versions.empty())
    notes.push_back((versions.size() == 1 ? "also version " : "also versions ") +
                    absl::StrJoin(versions, ", "));
  if (hit.role() == v1::About::ROLE_FIXTURE) notes.emplace_back("a test");
  return absl::StrJoin(notes, "; ");
}

void PrintHit(int place, const v1::FindHit& hit) {
  const size_t width = TerminalWidth() - kIndent.size();
  const auto language = hit.labels().find("language");
  const std::string about =
      absl::StrJoin({language != hit.labels().end() ? language->second : "", hit.source()},
                    language != hit.labels().end() && !hit.source().empty() ? ", " : "");
  PrintLine(fmt::format(
      "{:2}. {}{}{}", place,
      hit.title().empty()
          ? ""
          : Styled(Shorten(hit.title(), width) + (hit.version().empty() ? "" : " " + hit.version()),
                   Style::kStrong) +
                "  ",
      Styled(hit.id(), hit.title().empty() ? Style::kStrong : Style::kFaint),
      about.empty() ? "" : Styled("  (" + about + ")", Style::kFaint)));
  if (hit.has_snippet()) PrintLine(std::string(kIndent) + Highlighted(hit.snippet(), width));
  const std::string run = RunOf(hit);
  const std::string notes = Shorten(NotesOf(hit), width);
  if (!run.empty() || !notes.empty()) {
    PrintLine(fmt::format("{}{}{}{}", kIndent, run, run.empty() || notes.empty() ? "" : "  · ",
                          notes.empty() ? "" : Styled(notes, Style::kFaint)));
  }
  const std::string& url = hit.steps().empty() ? hit.url() : hit.steps(0).url();
  if (!url.empty()) PrintLine(std::string(kIndent) + Styled(url, Style::kFaint));
}

}  // namespace

void PrintFind(const v1::FindResponse& response, bool is_filtered) {
  for (const v1::FindResponse::Correction& correction : response.corrections()) {
    PrintLine(fmt::format("Looked for {} in place of {}.",
                          Styled(correction.used(), Style::kStrong), Styled(correction.typed())));
  }
  if (!response.unknown_words().empty()) {
    PrintLine(fmt::format("Nothing {}has {}.", is_filtered ? "within the filter " : "",
                          Styled(absl::StrJoin(response.unknown_words(), " or "))));
  }
  int place = 0;
  for (const v1::FindHit& hit : response.hits()) PrintHit(++place, hit);
  if (response.hits().empty() && response.unknown_words().empty())
    PrintLine(is_filtered ? "No workflow within the filter fits that." : "No workflow fits that.");
  PrintLabelCounts(response.label_counts(), response.total_size());
}

}  // namespace wfsearch::cli
