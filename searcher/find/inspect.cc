#include "searcher/find/inspect.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <map>

#include "common/base/limits.h"
#include "common/text/keys.h"
#include "common/text/words.h"
#include "searcher/find/run_planner.h"

namespace wfsearch {
namespace {

QueryTerm TermFor(std::string_view name) {
  const std::string text(name);
  return {.text = text, .word = {text}, .lookups = {{SureToolKey(Letters(name))}}};
}

// Gives the names of its tools by their letters, and notes the workflows among what it reuses.
std::map<std::string, std::string_view> Survey(const Index& index, const Visibility& visibility,
                                               Inspection& result, Budget& budget) {
  std::map<std::string, std::string_view> names;
  absl::flat_hash_set<uint64_t> seen;
  for (std::vector<DocRef> open = {result.ref}; !open.empty() && budget.ok();) {
    const DocRef ref = open.back();
    open.pop_back();
    const Outline outline = index.segment(ref).outline(ref.doc);
    for (const Outline::Terminal& terminal : outline.terminals()) {
      if (terminal.field != static_cast<uint32_t>(Field::kTool) || !budget.Spend(100)) continue;
      std::string_view& name = names[Letters(outline.text(terminal))];
      name = std::max(name, outline.text(terminal));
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
  for (const auto& [letters, name] : Survey(index, visibility, result, budget)) {
    // A part may have a tool that no run of this workflow reaches.
    const QueryTerm term = TermFor(name);
    if (BoundQuery(index, {&term, 1}, Ranking::kBest, budget).HeldBy(*ref) == 0) continue;
    result.tools.push_back({name, wanted.contains(letters)});
    if (!wanted.contains(letters)) continue;
    terms.push_back(term);
    result.chosen.emplace_back(name);
  }
  if (!terms.empty()) {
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
