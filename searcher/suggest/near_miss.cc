#include "searcher/suggest/near_miss.h"

#include <algorithm>

#include "searcher/explain/explain.h"
#include "searcher/match/set_solver.h"

namespace wfsearch {
namespace {

Mask ConflictingTerms(const BoundQuery& query, DocRef ref, Budget& budget) {
  Mask conflict = query.all();
  ForEachTerm(query.all(), [&](uint32_t term) {
    if (!SetSolver(query, conflict ^ Bit(term), SetSolver::Mode::kMatch, budget).Matches(ref))
      conflict ^= Bit(term);
  });
  return conflict;
}

// The choices on the way down to the term. A grammar without conditions has only its rules to show.
std::vector<NearMiss::Condition> ChoicesFor(const Tree& tree) {
  std::vector<NearMiss::Condition> conditions;
  std::vector<NearMiss::Condition> rules;
  for (const Tree::Node* node = tree.nodes.data(); node->kind == NodeKind::kRule;) {
    if (!node->condition.empty())
      conditions.push_back({std::string(node->condition), node->file, node->line});
    rules.push_back(
        {fmt::format("rule r{} of {}", node->rule, node->text), node->file, node->line});
    node = &tree.nodes[*std::ranges::find_if(
        tree.ChildrenOf(*node), [&](uint32_t child) { return tree.nodes[child].terms != 0; })];
  }
  return conditions.empty() ? rules : conditions;
}

// Keeps what differs: the end of the way that all the terms share, and a little beyond.
void KeepDifferences(std::vector<NearMiss::Need>& needs) {
  size_t shared = 0;
  const auto is_shared = [&](const NearMiss::Need& need) {
    return shared + 1 < need.conditions.size() &&
           need.conditions[shared].text == needs.front().conditions[shared].text;
  };
  while (std::ranges::all_of(needs, is_shared)) ++shared;
  for (NearMiss::Need& need : needs) {
    constexpr size_t kMostConditions = 6;
    need.conditions.erase(need.conditions.begin(),
                          need.conditions.begin() + static_cast<ptrdiff_t>(shared));
    const bool are_rules = need.conditions.front().text.starts_with("rule r");
    need.conditions.resize(std::min(need.conditions.size(), are_rules ? 1 : kMostConditions));
  }
}

std::string Reason(const std::vector<NearMiss::Need>& needs, std::span<const QueryTerm> terms) {
  std::string reason;
  for (const NearMiss::Need& need : needs) {
    const QueryTerm& term = terms[need.term];
    reason += (reason.empty() ? "" : "; ") +
              (term.text == term.word.ToString() && term.word.form == Alternative::kToolName
                   ? term.word.text
                   : term.text);
    for (const NearMiss::Condition& condition : need.conditions) {
      const bool loose =
          need.conditions.size() > 1 && condition.text.find("||") != std::string::npos;
      reason += (&condition == need.conditions.data() ? " needs " : " and ") +
                (loose ? "(" + condition.text + ")" : condition.text);
    }
  }
  return reason;
}

}  // namespace

std::vector<NearMiss> FindNearMisses(const BoundQuery& query, std::span<const QueryTerm> terms,
                                     std::vector<Candidate> candidates, size_t most,
                                     Budget& budget) {
  std::erase_if(candidates, [](const Candidate& candidate) { return candidate.matches; });
  const auto end = candidates.begin() + static_cast<ptrdiff_t>(std::min(most, candidates.size()));
  std::ranges::partial_sort(candidates, end, {}, [&](const Candidate& c) {
    return std::pair(~c.relevance, query.index().id(c.ref));
  });
  std::vector<NearMiss> misses;
  for (auto candidate = candidates.begin(); candidate != end; ++candidate) {
    NearMiss miss{candidate->ref};
    ForEachTerm(ConflictingTerms(query, miss.ref, budget), [&](uint32_t term) {
      for (const Tree& tree : Explain(query, miss.ref, Bit(term), query.Find(miss.ref, term)->cost,
                                      View::kFocused, 1, budget)) {
        miss.needs.push_back({term, ChoicesFor(tree)});
      }
    });
    if (!budget.ok()) break;
    KeepDifferences(miss.needs);
    miss.reason = Reason(miss.needs, terms);
    misses.push_back(std::move(miss));
  }
  return misses;
}

}  // namespace wfsearch
