#include "searcher/find/inspect.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <map>

#include "common/base/limits.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
#include "searcher/find/run_planner.h"

namespace wfsearch {
namespace {

QueryTerm TermFor(std::string_view name) {
  const std::string text(name);
  return {.text = text, .word = {text}, .lookups = {{SureToolKey(Letters(name))}}};
}

struct Name {
  std::string_view text;
  bool is_own = false;  // In some module it is more than another name of a tool there.
};

// `bbsplit.sh` and BBMAP_BBSPLIT are other names of `bbsplit`.
bool IsOtherName(std::string_view name, std::span<const std::string_view> beside) {
  const size_t dot = name.rfind('.');
  const size_t bar = name.rfind('_');
  const std::string_view part = dot != std::string_view::npos   ? name.substr(0, dot)
                                : bar != std::string_view::npos ? name.substr(bar + 1)
                                                                : "";
  return std::ranges::any_of(beside, [&](std::string_view other) {
    return other.size() == part.size() && AsciiLower(other) == AsciiLower(part);
  });
}

// Gives the names of its tools by their letters, and notes the workflows among what it reuses.
std::map<std::string, Name> Survey(const Index& index, const Visibility& visibility,
                                   Inspection& result, Budget& budget) {
  std::map<std::string, Name> names;
  absl::flat_hash_set<uint64_t> seen;
  std::vector<std::string_view> tools;
  for (std::vector<DocRef> open = {result.ref}; !open.empty() && budget.ok();) {
    const DocRef ref = open.back();
    open.pop_back();
    const Outline outline = index.segment(ref).outline(ref.doc);
    const bool is_module = index.segment(ref).is_module(ref.doc);
    tools.clear();
    for (const Outline::Terminal& terminal : outline.terminals()) {
      if (terminal.field == static_cast<uint32_t>(Field::kTool) && budget.Spend(100))
        tools.push_back(outline.text(terminal));
    }
    for (const std::string_view tool : tools) {
      Name& name = names[Letters(tool)];
      name.text = std::max(name.text, tool);
      name.is_own |= !is_module || !budget.Spend(tools.size()) || !IsOtherName(tool, tools);
    }
    budget.Spend(outline.terminals().size());
    for (uint32_t slot = 0; slot < index.segment(ref).reuses(ref.doc).size(); ++slot) {
      const DocRef part = index.Reused(ref, slot);
      if (!seen.insert(part.bits()).second) continue;
      open.push_back(part);
      if (!index.segment(part).is_module(part.doc) && visibility.Allows(part))
        result.parts.push_back(part);
    }
  }
  std::ranges::sort(result.parts, {}, [&](DocRef part) { return index.id(part); });
  names.erase("");
  return names;
}

}  // namespace

StatusOr<Inspection> Inspect(const Index& index, std::string_view id,
                             std::span<const std::string> chosen, const Filter& filter,
                             Budget& budget) {
  if (chosen.size() >= limits::kTerms)
    return Invalid("more tools are chosen than the limit of {}", limits::kTerms - 1);
  const Visibility visibility(index, filter, Scope::kAll);
  const std::optional<DocRef> ref = index.Find(id);
  if (!ref || !visibility.Allows(*ref)) return UnknownId(index, visibility, id);
  Inspection result{*ref};
  std::vector<QueryTerm> terms;
  absl::flat_hash_set<std::string> wanted;
  for (const std::string& name : chosen) wanted.insert(Letters(name));
  const Segment& segment = index.segment(*ref);
  for (const auto& [letters, name] : Survey(index, visibility, result, budget)) {
    const bool is_wanted = wanted.contains(letters);
    // A part may have a tool that no run of this workflow reaches.
    const Posting* posting = segment.FindPosting(SureToolKey(letters), ref->doc);
    if (posting == nullptr || (!name.is_own && !is_wanted)) continue;
    result.tools.push_back({name.text, is_wanted, posting->cost});
    if (!is_wanted) continue;
    wanted.erase(letters);
    terms.push_back(TermFor(name.text));
    result.chosen.emplace_back(name.text);
  }
  for (const std::string& name : chosen) {
    if (wanted.contains(Letters(name))) result.lacking.push_back(name);
  }
  RETURN_IF_ERROR(budget.status());
  if (terms.empty()) return result;
  {
    const BoundQuery bound(index, terms, Ranking::kBest, budget);
    RunPlanner planner(bound, terms, budget);
    result.changes = planner.Changes(*ref, bound.all());
    result.plan = planner.Plan(*ref, bound.all(), result.changes);
  }
  terms.emplace_back();
  for (Inspection::Tool& tool : result.tools) {
    tool.changes = result.changes;
    if (tool.is_chosen || result.changes == kNever || !budget.Spend(200)) continue;
    terms.back() = TermFor(tool.name);
    const BoundQuery bound(index, terms, Ranking::kBest, budget);
    tool.changes = RunPlanner(bound, terms, budget).Changes(*ref, bound.all());
  }
  RETURN_IF_ERROR(budget.status());
  return result;
}

}  // namespace wfsearch
