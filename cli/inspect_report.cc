#include "cli/inspect_report.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "cli/output.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

using Response = v1::InspectResponse;
using Steps = std::vector<const Response::Step*>;

size_t WidthOf(std::string_view text) { return CodePoints(text).size(); }

// Fills lines with the items. Further lines are indented as far as the lead is long.
void PrintWrapped(const std::string& lead, const std::vector<std::string>& items,
                  std::string_view glue, Style style = Style::kPlain) {
  const size_t width = TerminalWidth();
  const size_t indent = std::min(WidthOf(lead), width / 2);
  std::string line = lead;
  bool is_empty = true;
  for (const std::string& whole : items) {
    const std::string item = Shorten(Printable(whole), width - indent - glue.size());
    if (!is_empty) line += glue;
    if (!is_empty && WidthOf(line) + WidthOf(item) + glue.size() > width) {
      PrintLine(Styled(line.substr(0, line.size() - 1), style));
      line.assign(indent, ' ');
    }
    line += item;
    is_empty = false;
  }
  PrintLine(Styled(line, style));
}

void PrintSentence(const std::string& lead, const std::string& text, Style style = Style::kPlain) {
  PrintWrapped(lead, absl::StrSplit(text, ' '), " ", style);
}

std::string Described(const Response::Step& step) {
  std::vector<std::string> notes;
  for (const Response::Program& program : step.programs()) {
    if (program.runs() != v1::RUNS_NO)
      notes.push_back(program.name() + (program.runs() == v1::RUNS_YES ? "" : "?"));
  }
  for (const Response::Software& one : step.software()) {
    if (one.version().empty() || (!one.main() && step.software_size() > 1)) continue;
    std::erase(notes, one.name());
    notes.push_back(one.name() + " " + one.version());
  }
  const std::string& name = *step.path().rbegin();
  return notes.empty() ? name : name + " (" + absl::StrJoin(notes, ", ") + ")";
}

// Neighbours in one workflow that share their mark are one entry.
void PrintOutline(const Steps& steps) {
  // What all paths start with says nothing.
  int shared = steps.empty() ? 0 : steps[0]->path_size() - 1;
  for (const Response::Step* step : steps) {
    const auto last = step->path().begin() + std::min(shared, step->path_size() - 1);
    const auto differs = std::mismatch(step->path().begin(), last, steps[0]->path().begin());
    shared = static_cast<int>(differs.first - step->path().begin());
  }
  const auto place_of = [&](const Response::Step* step) {
    return absl::StrJoin(step->path().begin() + shared, step->path().end() - 1, " › ");
  };
  std::string place;
  std::string last_doubt;
  for (auto next = steps.begin(); next != steps.end();) {
    const Response::Step& first = **next;
    if (const std::string here = place_of(&first); here != std::exchange(place, here))
      PrintLine(Styled(Shorten(here.empty() ? "(top)" : here, TerminalWidth()), Style::kStrong));
    std::vector<std::string> names;
    for (; next != steps.end() && place_of(*next) == place && (*next)->runs() == first.runs() &&
           (*next)->depends_on() == first.depends_on();
         ++next)
      names.push_back(Described(**next));
    const bool is_off = first.runs() == v1::RUNS_NO;
    PrintWrapped(is_off                         ? "  off      "
                 : first.runs() == v1::RUNS_YES ? "  runs     "
                                                : "  may run  ",
                 names, ", ", is_off ? Style::kFaint : Style::kPlain);
    const std::string doubt =
        first.depends_on() == last_doubt ? "what is said above" : first.depends_on();
    if (first.runs() != v1::RUNS_MAYBE) continue;
    last_doubt = first.depends_on();
    PrintLine(Styled(Shorten(Printable("           depends on " + doubt), TerminalWidth()),
                     Style::kFaint));
  }
}

// The end of its path: enough of it to tell it from every step that can run.
std::string NameOfDead(const Response::Step& dead, const Response& response) {
  const auto& path = dead.path();
  std::ptrdiff_t length = 2;
  for (const Response::Step& step : response.steps()) {
    if (step.never_runs()) continue;
    const auto differs =
        std::mismatch(path.rbegin(), path.rend(), step.path().rbegin(), step.path().rend());
    length = std::max(length, differs.first - path.rbegin() + 1);
  }
  std::vector<std::string> names(path.end() - std::min<std::ptrdiff_t>(length, path.size()),
                                 path.end());
  if (names.size() > 3) names = {names.front(), "…", names.back()};
  const bool has_twin = length > std::max(2, path.size());
  return absl::StrJoin(names, " › ") + (has_twin ? fmt::format(" (line {})", dead.line()) : "");
}

void PrintProblems(const Response& response) {
  for (const Response::Mistake& mistake : response.mistakes()) {
    PrintSentence(
        "Mistake: ",
        mistake.message() +
            (mistake.nearest().empty() ? "" : "; did you mean '" + mistake.nearest() + "'?"),
        Style::kMatch);
  }
  for (const Response::Check& check : response.failing_checks()) {
    PrintSentence(
        "Would fail: ",
        check.message() +
            (check.file().empty() ? "" : fmt::format(" ({}:{})", check.file(), check.line())),
        Style::kMatch);
  }
  for (const std::string& tool : response.unknown_tools())
    PrintSentence("Mistake: ", "none of its runs has a tool whose whole name is '" + tool + "'",
                  Style::kMatch);
  const v1::FindHit& plan = response.workflow();
  if (!plan.conflict().empty()) PrintSentence("Never in one run: ", plan.conflict(), Style::kMatch);
  if (!plan.settings_text().empty())
    PrintLine(
        Styled("For those tools: " + plan.settings_text() +
               (plan.settings_file().empty() ? "" : ", which holds " + plan.settings_file())));
}

void PrintParameters(const Response& response, bool in_full) {
  std::vector<std::string> changed;
  for (const Response::Parameter& one : response.parameters()) {
    const std::string setting = one.name() + (one.has_value() ? "=" + one.value() : "");
    if (in_full) {
      PrintLine(Styled(Shorten(Printable("  " + setting), TerminalWidth()), Style::kStrong) +
                (one.required() ? " (required)" : ""));
      if (!one.description().empty()) PrintSentence("      ", one.description());
      if (!one.choices().empty())
        PrintWrapped("      one of ", {one.choices().begin(), one.choices().end()}, ", ");
    } else if (one.given()) {
      // A map's keys say it all.
      std::erase_if(changed, [&](const std::string& earlier) {
        return one.name().starts_with(earlier.substr(0, earlier.find('=')) + ".");
      });
      changed.push_back(setting);
    }
  }
  if (!changed.empty()) PrintWrapped("Given: ", changed, ", ");
  if (in_full && !response.profiles().empty())
    PrintWrapped("Profiles: ", {response.profiles().begin(), response.profiles().end()}, ", ");
}

}  // namespace

void PrintInspection(const Response& response, bool in_full) {
  const v1::FindHit& workflow = response.workflow();
  PrintLine(workflow.title().empty() ? Styled(workflow.id(), Style::kStrong)
                                     : Styled(workflow.title(), Style::kStrong) + "  " +
                                           Styled(workflow.id(), Style::kFaint));
  Steps shown;
  std::set<std::string> dead;
  std::map<v1::Runs, size_t> counts;
  for (const Response::Step& step : response.steps()) {
    ++counts[step.runs()];
    if (step.path().empty()) continue;
    if (in_full || step.runs() != v1::RUNS_NO) shown.push_back(&step);
    if (step.never_runs()) dead.insert(NameOfDead(step, response));
  }
  PrintOutline(shown);
  PrintLine("");
  if (!dead.empty()) PrintWrapped("No settings run: ", {dead.begin(), dead.end()}, ", ");
  PrintParameters(response, in_full);
  PrintSentence(
      "", fmt::format("Of {}, {} will run, {} may, and {} will not.{}{}",
                      Counted(response.steps_size(), "step"), counts[v1::RUNS_YES],
                      counts[v1::RUNS_MAYBE], counts[v1::RUNS_NO],
                      response.cut() ? " The list is cut: there are more." : "",
                      in_full ? ""
                              : fmt::format(" -v lists them all, and {}.",
                                            Counted(response.parameters_size(), "parameter"))));
  PrintProblems(response);
}

}  // namespace wfsearch::cli
