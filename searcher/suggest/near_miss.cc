#include "searcher/suggest/near_miss.h"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <ranges>
#include <set>

#include "common/text/unicode.h"
#include "searcher/explain/explain.h"
#include "searcher/match/ancestors.h"
#include "searcher/match/avoiding_solver.h"
#include "searcher/match/set_solver.h"

namespace wfsearch {
namespace {

constexpr size_t kLongestCondition = 160;

Mask ConflictingTerms(const BoundQuery& query, DocRef ref, Mask wanted, Budget& budget) {
  Mask conflict = wanted;
  ForEachTerm(wanted, [&](uint32_t term) {
    if (std::popcount(conflict) > 2 &&
        !SetSolver(query, conflict ^ Bit(term), SetSolver::Mode::kMatch, budget).Matches(ref))
      conflict ^= Bit(term);
  });
  return conflict;
}

// The node nearest to the best tree that can hold each term, while none of its rules can.
std::optional<uint32_t> FindFork(const Ancestors& doc, Mask terms) {
  const Skeleton& skeleton = doc.skeleton();
  std::optional<uint32_t> fork;
  for (uint32_t node = skeleton.node_count(); node-- > 0;) {
    if (doc.OfNode(node) != terms ||
        (fork && skeleton.node(node).distance >= skeleton.node(*fork).distance))
      continue;
    const auto rules = std::views::iota(skeleton.node(node).first_rule, skeleton.rules_end(node));
    if (std::ranges::none_of(rules, [&](uint32_t rule) { return doc.OfRule(rule) == terms; }))
      fork = node;
  }
  return fork;
}

// The arms of a fork that lead to the term, as one condition.
NearMiss::Condition ArmsFor(const Ancestors& doc, const Outline& outline, uint32_t fork,
                            uint32_t term) {
  constexpr size_t kMostArms = 3;
  std::vector<std::string> arms;
  const Skeleton& skeleton = doc.skeleton();
  for (uint32_t rule = skeleton.node(fork).first_rule; rule < skeleton.rules_end(fork); ++rule) {
    if ((doc.OfRule(rule) & Bit(term)) == 0 || arms.size() > kMostArms) continue;
    const std::string_view condition = outline.condition(rule);
    arms.push_back(arms.size() == kMostArms ? "…"
                   : condition.empty()
                       ? fmt::format("rule r{} of {}", outline.number(rule), outline.name(fork))
                       : std::string(condition));
  }
  const bool are_rules = arms[0].starts_with("rule r");
  return {absl::StrJoin(arms, are_rules ? " or " : " || "), outline.file(fork), outline.line(fork)};
}

// Two terms that never meet part at one choice, and nothing else need be said. Empty if recursion
// hides that choice.
std::vector<NearMiss::Need> NeedsOfPair(const BoundQuery& query, DocRef ref, Mask pair,
                                        Budget& budget) {
  while (budget.ok()) {
    const Ancestors doc(query, ref, pair, kMaxCost, budget);
    budget.Spend(doc.skeleton().rule_count());
    const std::optional<uint32_t> fork = FindFork(doc, pair);
    if (!fork) break;
    if (doc.skeleton().is_slot(*fork)) {
      ref = query.index().Reused(ref, *fork);
      continue;
    }
    const Outline outline = query.index().segment(ref).outline(ref.doc);
    std::vector<NearMiss::Need> needs;
    ForEachTerm(pair, [&](uint32_t term) {
      needs.push_back({term, {ArmsFor(doc, outline, *fork, term)}});
    });
    return needs;
  }
  return {};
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

// Leaves out what all the terms need alike, unless that is all one of them has. If a term takes a
// choice in another way than some other term does, only such choices are kept.
void KeepDifferences(std::vector<NearMiss::Need>& needs) {
  std::map<std::pair<std::string_view, uint32_t>, std::set<std::string>> taken_at;
  std::map<std::string, std::set<uint32_t>> needed_by;
  for (const NearMiss::Need& need : needs) {
    for (const NearMiss::Condition& condition : need.conditions) {
      needed_by[condition.text].insert(need.term);
      taken_at[{condition.file, condition.line}].insert(condition.text);
    }
  }
  for (NearMiss::Need& need : needs) {
    constexpr size_t kMostConditions = 3;
    const NearMiss::Condition innermost = need.conditions.back();
    std::erase_if(need.conditions, [&](const NearMiss::Condition& condition) {
      return needed_by[condition.text].size() == needs.size();
    });
    if (need.conditions.empty()) need.conditions.push_back(innermost);
    const bool are_rules = innermost.text.starts_with("rule r");
    const auto is_disputed = [&](const NearMiss::Condition& condition) {
      return std::ranges::any_of(
          taken_at[{condition.file, condition.line}],
          [&](const std::string& text) { return !needed_by[text].contains(need.term); });
    };
    if (!are_rules && std::ranges::any_of(need.conditions, is_disputed))
      std::erase_if(need.conditions, std::not_fn(is_disputed));
    need.conditions.resize(std::min(need.conditions.size(), are_rules ? 1 : kMostConditions));
  }
}

std::string Reason(const std::vector<NearMiss::Need>& needs, std::span<const QueryTerm> terms) {
  std::string reason;
  for (const NearMiss::Need& need : needs) {
    reason.append(reason.empty() ? "" : "; ").append(NameOf(terms[need.term]));
    for (const NearMiss::Condition& condition : need.conditions) {
      const bool loose =
          need.conditions.size() > 1 && condition.text.find("||") != std::string::npos;
      const std::string text = Shorten(condition.text, kLongestCondition);
      reason += (&condition == need.conditions.data() ? " needs " : " and ") +
                (loose ? "(" + text + ")" : text);
    }
  }
  return reason;
}

// For a workflow whose wanted terms do run together: the fewest NOTs that no such run obeys.
std::string Unavoidable(const BoundQuery& query, std::span<const QueryTerm> terms, DocRef ref,
                        Budget& budget) {
  std::vector<Mask> forbidden = query.forbidden();
  for (const Mask one : query.forbidden()) {
    std::vector<Mask> others = forbidden;
    std::erase(others, one);
    if (AvoidingSolver(query, query.all(), others, SetSolver::Mode::kMatch, budget).Solve(ref) ==
        kNever)
      forbidden = others;
  }
  std::string names;
  for (const Mask one : forbidden)
    names += (names.empty() ? "" : " or ") + terms[std::countr_zero(one)].text.substr(kNot.size());
  return (query.all() == 0 ? "every run has " : "every run with the other terms has ") + names;
}

}  // namespace

std::string_view NameOf(const QueryTerm& term) {
  const bool is_tool =
      term.word.form == Alternative::kToolName && term.text == term.word.ToString();
  return is_tool ? term.word.text : term.text;
}

NearMiss ExplainMiss(const BoundQuery& query, std::span<const QueryTerm> terms, DocRef ref,
                     Mask wanted, Budget& budget) {
  NearMiss miss{ref};
  const Mask conflict = ConflictingTerms(query, ref, wanted, budget);
  if (std::popcount(conflict) == 2) miss.needs = NeedsOfPair(query, ref, conflict, budget);
  if (miss.needs.empty()) {
    ForEachTerm(conflict, [&](uint32_t term) {
      for (const Tree& tree :
           Explain(query, ref, Bit(term), query.Find(ref, term)->cost, View::kFocused, 1, budget))
        miss.needs.push_back({term, ChoicesFor(tree)});
    });
    if (!budget.ok()) return {ref};
    KeepDifferences(miss.needs);
  }
  miss.reason = Reason(miss.needs, terms);
  return miss;
}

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
    const BoundQuery& reading = *candidate->reading;
    const DocRef ref = candidate->ref;
    const bool is_due_to_not =
        reading.MustAvoid(ref) &&
        (reading.all() == 0 ||
         SetSolver(reading, reading.all(), SetSolver::Mode::kMatch, budget).Matches(ref));
    NearMiss miss = is_due_to_not ? NearMiss{ref, {}, Unavoidable(reading, terms, ref, budget)}
                                  : ExplainMiss(reading, terms, ref, reading.all(), budget);
    if (!budget.ok()) break;
    misses.push_back(std::move(miss));
  }
  return misses;
}

}  // namespace wfsearch
