#include "searcher/suggest/near_miss.h"

#include <algorithm>
#include <map>
#include <set>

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

// Leaves out what all the terms need alike, unless that is all one of them has.
void KeepDifferences(std::vector<NearMiss::Need>& needs) {
  std::map<std::string, std::set<uint32_t>> needed_by;
  for (const NearMiss::Need& need : needs) {
    for (const NearMiss::Condition& condition : need.conditions)
      needed_by[condition.text].insert(need.term);
  }
  for (NearMiss::Need& need : needs) {
    constexpr size_t kMostConditions = 6;
    const NearMiss::Condition innermost = need.conditions.back();
    std::erase_if(need.conditions, [&](const NearMiss::Condition& condition) {
      return needed_by[condition.text].size() == needs.size();
    });
    if (need.conditions.empty()) need.conditions.push_back(innermost);
    const bool are_rules = innermost.text.starts_with("rule r");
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
