#include "indexer/languages/snakemake/targets.h"

#include <algorithm>
#include <deque>

#include "common/base/graph.h"
#include "common/grammar/setting_name.h"
#include "indexer/languages/snakemake/jobs.h"

namespace wfsearch::snakemake {
namespace {

// Small conditions on settings, each a few alternatives of a few tests. They are kept small by
// forgetting, since whole ones would tie all of a workflow's settings together.
class Needs {
 public:
  using Clause = std::vector<size_t>;  // Of tests, sorted.
  using Condition = std::vector<Clause>;

  explicit Needs(Heap& heap) : heap_(heap) {}

  // Adds `clause` and `when` as one alternative. Whether that changed the condition.
  bool Add(Clause clause, Term when, Condition& condition) {
    if (!Conjoin(when, clause)) return false;
    if (clause.size() > kMostTests)
      std::erase_if(clause, [&](size_t test) { return !is_change_[test]; });
    if (Changes(clause) > kMostChanges) return false;
    for (size_t i = 0; i < condition.size(); ++i) {
      if (std::ranges::includes(clause, condition[i])) return false;
      // a and b, or a and not b, is a.
      Clause only_theirs;
      std::ranges::set_difference(condition[i], clause, std::back_inserter(only_theirs));
      if (only_theirs.size() == 1 && std::erase(clause, Opposite(only_theirs[0])) > 0) i = SIZE_MAX;
    }
    std::erase_if(condition,
                  [&](const Clause& other) { return std::ranges::includes(other, clause); });
    condition.push_back(clause);
    std::ranges::stable_sort(
        condition, {}, [&](const Clause& one) { return std::pair(Changes(one), one.size()); });
    if (condition.size() <= kMostClauses) return true;
    const bool stays = condition.back() != clause;
    condition.pop_back();
    return stays;
  }

  size_t Changes(const Clause& clause) const {
    return std::ranges::count_if(clause, [&](size_t test) { return is_change_[test]; });
  }

  // Given that `known` holds.
  Term TermOf(const Condition& whole, Term known) {
    flow::Terms& terms = heap_.terms();
    Clause given;
    Conjoin(known, given);
    Condition condition;
    size_t tests = 0;
    for (const Clause& clause : whole) {
      Clause rest;
      std::ranges::set_difference(clause, given, std::back_inserter(rest));
      Add(rest, heap_.True(), condition);
    }
    Term any = terms.Boolean(false);
    for (const Clause& clause : condition) {
      if ((tests += clause.size()) > kMostTests)
        return Changes(condition[0]) == 0 ? heap_.True() : any;
      Term all = heap_.True();
      for (const size_t test : clause) all = terms.And(all, tests_[test]);
      any = terms.Or(any, all);
    }
    return any;
  }

 private:
  static constexpr size_t kMostTests = 5;
  static constexpr size_t kMostChanges = 2;
  static constexpr size_t kMostClauses = 4;

  static size_t Opposite(size_t test) { return test ^ 1; }

  // False if they cannot all hold.
  bool Conjoin(Term condition, Clause& clause) {
    if (condition->constant || !heap_.Spend(1)) return condition->IsTrue();
    if (condition->kind == TermKind::kAnd)
      return Conjoin(condition->operands[0], clause) && Conjoin(condition->operands[1], clause);
    const auto [place, is_new] = numbers_.try_emplace(condition, tests_.size());
    const size_t test = place->second;
    for (const Term one : {condition, heap_.terms().Not(condition)}) {
      if (!is_new) break;
      numbers_[one] = tests_.size();
      tests_.push_back(one);
      is_change_.push_back(heap_.AsShipped(one)->IsFalse());
    }
    const auto clashes = [&](size_t other) {
      const Term its = tests_[other];
      return other == Opposite(test) ||
             (other != test && its->Is(Operator::kEqual) && condition->Is(Operator::kEqual) &&
              its->operands[0] == condition->operands[0] && its->operands[1]->constant &&
              condition->operands[1]->constant);
    };
    if (std::ranges::any_of(clause, clashes)) return false;
    if (!std::ranges::binary_search(clause, test))
      clause.insert(std::ranges::upper_bound(clause, test), test);
    return true;
  }

  Heap& heap_;
  std::vector<Term> tests_;  // Each beside its negation.
  std::vector<bool> is_change_;
  absl::flat_hash_map<Term, size_t> numbers_;
};

class Targets {
 public:
  Targets(Interpreter& interpreter, flow::Globals& globals)
      : heap_(interpreter.heap()),
        terms_(heap_.terms()),
        rules_(interpreter.rules()),
        globals_(globals),
        jobs_(interpreter),
        needs_(heap_) {}

  std::vector<Term> Run() {
    const std::vector<Jobs::Need> leads = Leads();
    const std::vector<Needs::Condition> by_default = Spread(leads, /*doubts=*/true);
    std::vector<Term> wanted;
    for (size_t rule = 0; rule < rules_.size(); ++rule) {
      const bool is_unsure = leads.empty() || rules_[rule].is_unread() || heap_.left() < 0;
      wanted.push_back(
          is_unsure ? heap_.True()
                    : needs_.TermOf(by_default[rule], heap_.ForSomeData(rules_[rule].exists)));
    }
    std::vector<Term> exact = WhenNeeded(leads);
    if (!std::ranges::all_of(wanted, &flow::TermNode::IsTrue)) AddTargets(leads, wanted, exact);
    for (size_t rule = 0; rule < rules_.size(); ++rule)
      wanted[rule] = terms_.Refined(wanted[rule], exact[rule]);
    return wanted;
  }

 private:
  // For each rule, when the default target needs it, with nothing forgotten.
  std::vector<Term> WhenNeeded(const std::vector<Jobs::Need>& leads) {
    if (leads.empty() || heap_.left() < 0)
      return {rules_.size(),
              terms_.Doubt("which files are asked for, which could not be worked out")};
    std::vector<Graph::Edge> edges;
    for (size_t job = 0; job < jobs_.size(); ++job) {
      for (const Jobs::Need& need : jobs_[job].needs) edges.emplace_back(job, need.job);
    }
    std::vector<Term> of_job(jobs_.size(), terms_.Boolean(false));
    for (const Jobs::Need& lead : leads) of_job[lead.job] = terms_.Or(of_job[lead.job], lead.when);
    const Components order = FindComponents(Graph(jobs_.size(), edges));
    std::vector<Term> of_rule(rules_.size(), terms_.Boolean(false));
    for (size_t component = order.members.size(); component-- > 0;) {
      const std::span<const uint32_t> members = order.members[component];
      Term entered = terms_.Boolean(false);
      for (const uint32_t job : members) entered = terms_.Or(entered, of_job[job]);
      for (const uint32_t job : members) {
        if (job == Jobs::kAnything) continue;
        Term needed = of_job[job];
        if (members.size() > 1)
          needed = terms_.Or(
              needed,
              terms_.And(entered,
                         terms_.Doubt("the names of the files, since rules may feed each other")));
        of_rule[jobs_[job].rule] = terms_.Or(of_rule[jobs_[job].rule], needed);
        for (const auto& [when, other, is_sure] : jobs_[job].needs) {
          const Term here =
              terms_.And(needed, is_sure != nullptr ? terms_.And(when, is_sure) : when);
          of_job[other] = terms_.Or(of_job[other], here);
        }
      }
    }
    const Term for_anything =
        terms_.And(of_job[Jobs::kAnything], terms_.Doubt("an input that could not be worked out"));
    for (size_t rule = 0; rule < rules_.size(); ++rule) {
      of_rule[rule] = rules_[rule].is_unread()
                          ? terms_.Doubt("a module that is not among the files")
                          : terms_.Or(of_rule[rule], for_anything);
    }
    return of_rule;
  }

  void AddTargets(const std::vector<Jobs::Need>& leads, std::vector<Term>& wanted,
                  std::vector<Term>& exact) {
    if (const size_t first = jobs_[leads[0].job].rule;
        leads.size() == 1 && leads[0].when->IsTrue() && IsTarget(first))
      lead_ = rules_[first].name + " ";
    const std::vector<Way> ways = FindWays();
    Term any = terms_.Boolean(false);
    for (size_t rule = 0; rule < rules_.size(); ++rule) {
      if (wanted[rule]->IsTrue()) continue;
      const Term asked = Asked(rule, ways[rule]);
      wanted[rule] = terms_.Or(wanted[rule], asked);
      if (asked->IsTrue()) continue;
      exact[rule] = terms_.Or(exact[rule], asked);
      any = terms_.Or(any, asked);
    }
    const Term for_other = terms_.And(any, terms_.Doubt("what the further target needs"));
    for (Term& needed : exact) needed = terms_.Or(needed, for_other);
  }

  // A target that needs a rule.
  struct Way {
    size_t target = 0;
    Term when = nullptr;
    std::pair<size_t, size_t> cost = {SIZE_MAX, 0};  // In changes, and in the rules that it needs.
  };

  bool IsTarget(size_t rule) const {
    const std::string& name = rules_[rule].name;
    return !name.empty() && name.find(' ') == std::string::npos && !jobs_.HasWildcards(rule) &&
           !rules_[rule].is_unread();
  }

  // The rules that may be the default target, each with the condition on which it is.
  std::vector<Jobs::Need> Leads() {
    std::vector<Jobs::Need> leads;
    Term is_open = heap_.True();
    const auto consider = [&](size_t rule, Term is_chosen) {
      const Term stands = terms_.And(rules_[rule].exists, is_chosen);
      const Term when = heap_.ForSomeData(terms_.And(is_open, stands));
      if (!when->IsFalse()) leads.push_back({when, jobs_.Ask(rule)});
      if (rules_[rule].can_lead) is_open = terms_.And(is_open, terms_.Not(stands));
    };
    for (size_t rule = rules_.size(); rule-- > 0;) {
      const Ref is_default = rules_[rule].Get("default_target");
      if (is_default != nullptr && !is_default->items.empty())
        consider(rule, Truth(heap_, is_default->items[0].value));
    }
    for (size_t rule = 0; rule < rules_.size(); ++rule) {
      if (rules_[rule].can_lead) consider(rule, heap_.True());
    }
    return leads;
  }

  // For each rule, when these jobs need it. With `doubts`, an input that may be anything needs all.
  std::vector<Needs::Condition> Spread(const std::vector<Jobs::Need>& roots, bool doubts) {
    std::vector<Needs::Condition> of_job(jobs_.size());
    std::vector<Needs::Condition> of_rule(rules_.size());
    std::deque<size_t> open;
    std::vector<bool> is_open(jobs_.size());
    const auto reach = [&](const Needs::Clause& clause, const Jobs::Need& need) {
      if (needs_.Add(clause, need.when, of_job[need.job]) && !is_open[need.job]) {
        is_open[need.job] = true;
        open.push_back(need.job);
      }
    };
    for (const Jobs::Need& root : roots) reach({}, root);
    for (heap_.Spend(jobs_.size() / 8); !open.empty(); open.pop_front()) {
      const size_t job = open.front();
      is_open[job] = false;
      for (const Needs::Clause& clause : Needs::Condition(of_job[job])) {
        if (!heap_.Spend(1 + jobs_[job].needs.size() / 4)) return of_rule;
        for (const Jobs::Need& need : jobs_[job].needs) reach(clause, need);
      }
    }
    for (size_t job = 0; job < jobs_.size(); ++job) {
      for (const Needs::Clause& clause : of_job[job]) {
        if (job != Jobs::kAnything) needs_.Add(clause, heap_.True(), of_rule[jobs_[job].rule]);
        for (size_t rule = 0; doubts && job == Jobs::kAnything && rule < rules_.size(); ++rule)
          needs_.Add(clause, heap_.True(), of_rule[rule]);
      }
    }
    return of_rule;
  }

  // A rule with wildcards cannot be asked for by name, but one that needs it can.
  std::vector<Way> FindWays() {
    std::vector<Way> ways(rules_.size());
    for (size_t target = 0; target < rules_.size() && heap_.left() >= 0; ++target) {
      if (!IsTarget(target) || rules_[target].name + " " == lead_ ||
          heap_.ForSomeData(rules_[target].exists) != rules_[target].exists)
        continue;
      const std::vector<Needs::Condition> needed =
          Spread({{rules_[target].exists, jobs_.Ask(target)}}, /*doubts=*/false);
      const size_t reach = rules_.size() - std::ranges::count(needed, Needs::Condition());
      for (size_t rule = 0; rule < rules_.size(); ++rule) {
        if (needed[rule].empty()) continue;
        const Term when = needs_.TermOf({needed[rule][0]}, heap_.ForSomeData(rules_[rule].exists));
        const std::pair cost(when->IsTrue() ? 0 : 1 + needs_.Changes(needed[rule][0]), reach);
        if (cost < ways[rule].cost) ways[rule] = {target, when, cost};
      }
    }
    return ways;
  }

  Term Asked(size_t rule, const Way& way) {
    const auto for_rule = [&](size_t target) {
      return Flag(std::string(kTargetsSetting) + lead_ + rules_[target].name,
                  "target(" + rules_[target].name + ")");
    };
    if (IsTarget(rule)) return for_rule(rule);
    const Term by_name =
        way.cost.first <= 1 ? terms_.And(way.when, for_rule(way.target)) : terms_.Boolean(false);
    if (way.cost.first == 0) return by_name;
    const std::string file = jobs_.FileOf(rule);
    if (file.empty()) return heap_.True();
    const bool is_plain = file.find_first_of("{ \\") == std::string::npos && !file.starts_with('-');
    return terms_.Or(by_name, Flag(is_plain ? std::string(kTargetsSetting) + lead_ + file
                                            : std::string(kFileSetting) + file,
                                   "target(" + file + ")"));
  }

  Term Flag(const std::string& name, const std::string& shown) {
    globals_.inputs[name] = {.name = name,
                             .default_value = terms_.Boolean(false),
                             .domain = {flow::Domain::Type::kBoolean, false}};
    return terms_.Pure(Operator::kTruthy, {terms_.Global(name, shown)});
  }

  Heap& heap_;
  flow::Terms& terms_;
  const std::vector<Rule>& rules_;
  flow::Globals& globals_;
  Jobs jobs_;
  Needs needs_;
  std::string lead_;  // Naming a target takes the default one away, so it is named too.
};

}  // namespace

std::vector<Term> WhenWanted(Interpreter& interpreter, flow::Globals& globals) {
  constexpr int64_t kWorkPerRule = 10'000;
  constexpr int64_t kMostWork = 2'000'000;
  interpreter.heap().Allow(
      std::min(kMostWork, kWorkPerRule * (2 + std::ssize(interpreter.rules()))));
  return Targets(interpreter, globals).Run();
}

}  // namespace wfsearch::snakemake
