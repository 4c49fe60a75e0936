#include "cli/draw_highlights.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "cli/highlights.h"
#include "cli/output.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

using Conditions = std::vector<Highlights::Condition>;
using Node = v1::Tree::Node;

constexpr size_t kWidth = 96;  // After the indent.
constexpr size_t kLongestKeyword = 60;

// How much is said under a hit, and when a run is explained.
struct Room {
  size_t steps_per_term;
  size_t condition;   // Characters for one.
  size_t conditions;  // For all those of a step.
};
constexpr Room kBrief = {1, 70, 80};
constexpr Room kAmple = {6, 300, 2000};

size_t Width(std::string_view text) { return CodePoints(text).size(); }

// Long prose is quoted from just before a term, if that is spelt much as it was asked for.
std::string Excerpt(const Node& keyword, std::span<const std::string> terms) {
  constexpr size_t kStem = 5;
  constexpr size_t kLead = 25;
  const std::string& text = keyword.keyword();
  const auto number = static_cast<size_t>(keyword.matched_terms(0));
  if (Width(text) <= kLongestKeyword || number >= terms.size())
    return Shorten(text, kLongestKeyword);
  const std::string word = AsciiLower(terms[number].substr(terms[number].find_last_of(":=|") + 1));
  const std::string lower = AsciiLower(text);
  const size_t at =
      lower.find(lower.find(word) == std::string::npos ? word.substr(0, kStem) : word);
  const size_t start = at == std::string::npos || at < 2 * kLead - kStem
                           ? std::string::npos
                           : text.find_first_of(" /", at - kLead);
  return Shorten(start < at ? "…" + text.substr(start + 1) : text, kLongestKeyword);
}

// Without the folders that it shares with the workflow's own file.
std::string PlaceOf(const Node& step, const std::string& home) {
  const std::string& file = step.file();
  if (file == home || file.empty()) return fmt::format("line {}", step.line());
  const std::string_view common(file.begin(), std::ranges::mismatch(file, home).in1);
  return fmt::format("{}:{}", file.substr(common.rfind('/') + 1), step.line());
}

std::string NoteOf(const Highlights::Match& match, const std::string& home) {
  const Node& keyword = *match.keywords.front();
  std::vector<std::string> parts;
  if (keyword.field() != v1::FIELD_TOOL) parts.emplace_back(FieldName(keyword.field()));
  if (match.step != nullptr) {
    const std::string& name = match.step->step();
    if (AsciiLower(name) != AsciiLower(keyword.keyword()))
      parts = {(parts.empty() ? "in " : parts[0] + " of ") + Shorten(name, kLongestKeyword)};
    parts.push_back(PlaceOf(*match.step, home));
  }
  return absl::StrJoin(parts, ", ");
}

// A value that is chosen says most, one that is merely not chosen less, and half a condition least.
int Dullness(const std::string& text, Room room) {
  if (text.size() > room.condition) return 3;
  const auto has = [&](const char* part) { return text.find(part) != std::string::npos; };
  if (text.starts_with('!') || has(" != ") || text.ends_with(" == false")) return 2;
  return has(" == ") || has("contains(") ? 0 : 1;
}

// Pieces of one sentence, between which a line may break.
std::vector<std::string> Clauses(const Conditions& conditions, const char* opener, Room room) {
  // Where there is no room for all, the innermost are likelier to be about this step.
  std::vector<size_t> order(conditions.size());
  std::iota(order.rbegin(), order.rend(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return Dullness(conditions[i].text, room); });
  size_t kept = 0;
  for (size_t used = 0; kept < order.size(); ++kept) {
    used += std::min(Width(conditions[order[kept]].text), room.condition) + Width(" and ");
    if (kept > 0 && used > room.conditions) break;
  }
  order.resize(kept);
  std::ranges::sort(order);

  std::vector<std::string> clauses;
  for (size_t i = 0; i < kept; ++i) {
    const auto& [text, scope] = conditions[order[i]];
    const bool needs_brackets = kept > 1 && text.find(" || ") != std::string::npos;
    std::string clause = Shorten(text, room.condition);
    if (needs_brackets) clause = fmt::format("({})", clause);
    const bool ends_scope = i + 1 == kept || conditions[order[i + 1]].scope != scope;
    if (ends_scope && !scope.empty()) clause += " " + Shorten(scope, kLongestKeyword);
    if (ends_scope && i + 1 < kept) clause += ",";
    clauses.push_back(fmt::format("{} {}", i == 0 ? opener : "and", clause));
  }
  if (kept < conditions.size()) clauses.push_back(fmt::format("(+{})", conditions.size() - kept));
  return clauses;
}

std::string Wrapped(const std::vector<std::string>& clauses, const std::string& margin) {
  std::string out;
  size_t used = 0;
  for (const std::string& clause : clauses) {
    if (out.empty()) {
      out = margin;
    } else if (used + Width(clause) > kWidth) {
      out += "\n" + margin + "  ";
      used = 2;
    } else {
      out += " ";
    }
    out += Styled(clause);
    used += Width(clause) + 1;
  }
  return out.empty() ? out : out + "\n";
}

}  // namespace

std::string DrawHighlights(const v1::Tree& tree, std::span<const std::string> terms, Detail detail,
                           std::string_view indent) {
  const Room room = detail == Detail::kAll ? kAmple : kBrief;
  const Highlights highlights(tree, room.steps_per_term);
  const std::string margin(indent);
  std::string out;
  for (const Highlights::Match& match : highlights.matches) {
    std::string name;
    for (const Node* keyword : match.keywords)
      name += (name.empty() ? "* " : ", ") + Excerpt(*keyword, terms);
    const std::string note = NoteOf(match, tree.nodes(0).file());
    std::vector<std::string> clauses = Clauses(match.conditions, "when", room);
    out += margin + Styled(name, Style::kMatch);
    const std::string sentence = absl::StrJoin(clauses, " ");
    if (!clauses.empty() && Width(name) + Width(sentence) + Width(note) + 4 <= kWidth) {
      out += "  " + Styled(sentence);
      clauses.clear();
    }
    if (!note.empty()) out += "  " + Styled("(" + note + ")", Style::kFaint);
    out += "\n" + Wrapped(clauses, margin + "  ");
  }
  if (detail == Detail::kAll && highlights.left_out > 0) {
    out +=
        margin +
        Styled(fmt::format("… and {}", Counted(highlights.left_out, "more step")), Style::kFaint) +
        "\n";
  }
  return out + Wrapped(Clauses(highlights.shared, "in a run where", room), margin);
}

}  // namespace wfsearch::cli
