#include "searcher/rank/probability.h"

#include <absl/container/flat_hash_map.h>

#include <map>
#include <optional>

#include "common/grammar/equations.h"
#include "searcher/match/needs.h"
#include "searcher/rank/sure_terms.h"

namespace wfsearch {
namespace {

template <typename Number>
class ChanceSolver {
 public:
  struct Entry {
    Mask terms;
    Number chance;
  };
  // Sorted by set. Empty stands for "surely no term".
  using Table = std::vector<Entry>;
  struct Result {
    Table table;
    double least_pivot = 1;
    bool underflow = false;
  };

  ChanceSolver(const BoundQuery& query, SureTerms& sure_terms, Budget& budget)
      : query_(query),
        sure_terms_(sure_terms),
        budget_(budget),
        many_terms_(TermNeeds::IsWorthIt(query.all())) {}
  size_t grammars_solved() const { return results_.size(); }

  const Result& Solve(DocRef ref) {
    const Task root = {ref, many_terms_ ? query_.all() : 0};
    for (std::vector<Task> tasks = {root}; !tasks.empty() && budget_.ok();) {
      const Task task = tasks.back();
      if (!results_.contains(task.key())) {
        const Skeleton skeleton = query_.index().segment(task.ref).skeleton(task.ref.doc);
        if (!Seed(skeleton, task, tasks)) continue;
        Propagate(skeleton);
        results_[task.key()] = std::move(result_);
      }
      tasks.pop_back();
    }
    return results_[root.key()];
  }

 private:
  struct Task {
    std::pair<uint64_t, Mask> key() const { return {ref.bits(), required}; }
    DocRef ref;
    Mask required;  // A set that lacks one of these counts as empty.
  };

  static constexpr bool kIsDouble = std::is_same_v<Number, double>;
  static constexpr size_t kSlowness = kIsDouble ? 1 : 20;
  using System = Equations<Number>;
  using Agenda = std::map<Mask, std::vector<Number>>;  // The constants of each set still to solve.

  // False if reused grammars must be solved first; they are then on `tasks`.
  bool Seed(const Skeleton& skeleton, Task task, std::vector<Task>& tasks) {
    const DocRef ref = task.ref;
    result_ = {};
    direct_.assign(skeleton.rule_count(), 0);
    active_.assign(skeleton.node_count(), false);
    tables_.resize(std::max<size_t>(tables_.size(), skeleton.node_count()));
    for (uint32_t node = 0; node < skeleton.node_count(); ++node) tables_[node].clear();
    budget_.Spend(skeleton.rule_count() + 100);
    sure_ = sure_terms_.Of(ref);
    query_.MarkOccurrences(ref, skeleton, query_.with_negated() & (many_terms_ ? ~Mask{0} : ~sure_),
                           direct_, active_);
    if (many_terms_) {
      std::vector<Mask> slot_terms;
      for (uint32_t slot = 0; skeleton.is_slot(slot); ++slot)
        slot_terms.push_back(active_[slot] ? query_.HeldBy(query_.index().Reused(ref, slot)) : 0);
      needs_.Find(skeleton, direct_, slot_terms, task.required, budget_);
    }
    const size_t waiting = tasks.size();
    for (uint32_t slot = 0; skeleton.is_slot(slot); ++slot) {
      if (!active_[slot]) continue;
      const Task reused = {query_.index().Reused(ref, slot), many_terms_ ? needs_.Of(slot) : 0};
      if (const auto known = results_.find(reused.key()); known == results_.end()) {
        tasks.push_back(reused);
      } else {
        tables_[slot] = known->second.table;
        result_.least_pivot = std::min(result_.least_pivot, known->second.least_pivot);
        result_.underflow |= known->second.underflow;
      }
    }
    return tasks.size() == waiting;
  }

  // Counting the sure terms as held everywhere leaves the start's table as it is, and merges the
  // sets that differ only in them. Rather than add them everywhere, leave them out until the end.
  void Propagate(const Skeleton& skeleton) {
    for (Mask& terms : direct_) terms &= ~sure_;
    for (uint32_t first = 0; first < skeleton.node_count() && budget_.ok();
         first = skeleton.node(first).class_end) {
      const uint32_t end = skeleton.node(first).class_end;
      if (std::find(active_.begin() + first, active_.begin() + end, true) == active_.begin() + end)
        continue;
      bool recursive = false;
      for (uint32_t node = first; node < end; ++node) {
        for (const uint32_t rule : skeleton.uses(node)) {
          active_[skeleton.rule(rule).head] = true;
          recursive |= skeleton.rule(rule).head < end;
        }
      }
      if (recursive) {
        SolveClass(skeleton, first, end);
        continue;
      }
      Table& table = tables_[first];
      for (Entry& entry : table) entry.terms &= ~sure_;
      for (uint32_t rule = skeleton.node(first).first_rule; rule < skeleton.rules_end(first);
           ++rule) {
        const Table& body = BodyTable(skeleton, rule, first, ChanceOf(skeleton, rule));
        table.insert(table.end(), body.begin(), body.end());
      }
      Combine(table);
    }
    result_.table = tables_[skeleton.start()];
    if (result_.table.empty()) result_.table.push_back({0, 1});
    for (Entry& entry : result_.table) entry.terms |= sure_;
  }

  Number ChanceOf(const Skeleton& skeleton, uint32_t rule) {
    const auto read = [&](uint32_t index) -> Number {
      const double stored = skeleton.chances()[index];
      if constexpr (kIsDouble) {
        result_.underflow |= stored < kSmallestSafe;
        return std::max(stored, 0.0);
      } else {
        return stored > 0 ? Scaled(stored) : Scaled::Exp2(stored);
      }
    };
    if constexpr (kIsDouble) return read(rule);
    // Near a critical point, even a sum that is 1 only to 16 digits would show.
    const uint32_t head = skeleton.rule(rule).head;
    if (rule == skeleton.node(head).first_rule) {
      head_sum_ = 0;
      for (uint32_t other = rule; other < skeleton.rules_end(head); ++other)
        head_sum_ += read(other);
    }
    return read(rule) / head_sum_;
  }

  // Sorts, and adds up equal sets.
  void Combine(Table& table) {
    constexpr size_t kFewSets = 256;
    budget_.Spend(table.size() * 3 * kSlowness);
    if (query_.with_negated() < kFewSets) {
      sums_.resize(kFewSets);
      std::array<uint64_t, kFewSets / 64> present{};
      for (const Entry& entry : table) {
        sums_[entry.terms] += entry.chance;
        present[entry.terms / 64] |= uint64_t{1} << (entry.terms % 64);
      }
      table.clear();
      for (Mask word = 0; word < present.size(); ++word) {
        for (uint64_t bits = present[word]; bits != 0; bits &= bits - 1) {
          const Mask terms = word * 64 + std::countr_zero(bits);
          table.push_back({terms, std::exchange(sums_[terms], 0)});
        }
      }
    } else if (!table.empty() && budget_.Spend(table.size() * 15)) {
      std::ranges::stable_sort(table, {}, &Entry::terms);
      size_t last = 0;
      for (size_t i = 1; i < table.size(); ++i) {
        if (table[i].terms == table[last].terms) {
          table[last].chance += table[i].chance;
        } else {
          table[++last] = table[i];
        }
      }
      table.resize(last + 1);
    }
    for (const Entry& entry : table) result_.underflow |= !(entry.chance > kSmallestSafe);
  }

  // Of the rule's keywords and its children below `end`.
  const Table& BodyTable(const Skeleton& skeleton, uint32_t rule, uint32_t end, Number chance) {
    body_.assign(1, {direct_[rule], chance});
    const std::span<const uint32_t> children = skeleton.children(rule);
    const std::span<const Mask> due =
        many_terms_ ? needs_.DueIn(skeleton, rule) : std::span<Mask>();
    for (size_t i = 0; i < children.size(); ++i) {
      const uint32_t child = children[i];
      if (child >= end || tables_[child].empty()) continue;
      const Mask needed = many_terms_ ? due[i] & ~sure_ : 0;
      if (body_.size() == 1 && body_[0].terms == 0 && needed == 0) {
        const Number factor = body_[0].chance;
        body_ = tables_[child];
        for (Entry& entry : body_) {
          entry.chance = factor * entry.chance;
          result_.underflow |= !(entry.chance > kSmallestSafe);
        }
        budget_.Spend(body_.size() * kSlowness);
        continue;
      }
      // Charged first, and dearly enough that the budget bounds memory too.
      if (const size_t pairs = body_.size() * tables_[child].size();
          !budget_.Spend(pairs * (pairs > 100'000 ? 30 * kSlowness : 1)))
        break;
      pairs_.clear();
      for (const Entry& left : body_) {
        for (const Entry& right : tables_[child]) {
          const Mask both = left.terms | right.terms;
          pairs_.push_back({Covers(both, needed) ? both : 0, left.chance * right.chance});
        }
      }
      Combine(pairs_);
      body_.swap(pairs_);
    }
    return body_;
  }

  // What comes from outside the class goes into `given`, by unknown.
  void SetUp(const Skeleton& skeleton, uint32_t first, uint32_t end, System& system,
             std::vector<std::pair<uint32_t, Entry>>& given) {
    std::vector<typename System::Term> sum;
    Table exits;
    for (uint32_t node = first; node < end; ++node) {
      sum.clear();
      exits.clear();
      for (uint32_t rule = skeleton.node(node).first_rule; rule < skeleton.rules_end(node);
           ++rule) {
        const std::span<const uint32_t> children = skeleton.children(rule);
        const bool leaves = children.empty() || children.back() < first;
        const Number chance = ChanceOf(skeleton, rule);
        const Table& body = BodyTable(skeleton, rule, first, leaves ? chance : 1);
        if (leaves) {
          exits.insert(exits.end(), body.begin(), body.end());
          continue;
        }
        std::optional<uint32_t> product;
        if (body.back().terms != 0) {
          product = system.AddConstant();
          for (const Entry& entry : body) given.emplace_back(*product, entry);
        }
        for (const uint32_t child : children) {
          if (child < first) continue;
          product = product ? system.AddProduct(*product, System::Variable(child - first))
                            : System::Variable(child - first);
        }
        sum.push_back({product.value_or(0), chance});
      }
      system.AddVariable(sum);
      for (const Entry& entry : exits) given.emplace_back(system.variables().back(), entry);
    }
    system.Finish();
  }

  void SolveClass(const Skeleton& skeleton, uint32_t first, uint32_t end) {
    System system(budget_);
    std::vector<std::pair<uint32_t, Entry>> given;
    SetUp(skeleton, first, end, system, given);
    Agenda agenda;
    const auto constants_of = [&](Mask terms) -> std::vector<Number>& {
      const auto [place, added] = agenda.try_emplace(terms, system.size());
      if (added) budget_.Spend(system.size() * 10 * kSlowness);
      return place->second;
    };
    Mask everything = 0;
    for (const auto& [unknown, entry] : given) {
      if (!budget_.ok()) return;
      constants_of(entry.terms)[unknown] += entry.chance;
      everything |= entry.terms;
    }
    if (everything == 0) return;

    // In numeric order, a set comes after all its subsets.
    std::vector<std::pair<Mask, std::vector<Number>>> solved;
    while (!agenda.empty() && budget_.Spend(solved.size() * system.size() * kSlowness / 2)) {
      auto [terms, constants] = std::pair(agenda.begin()->first, std::move(agenda.begin()->second));
      agenda.erase(agenda.begin());
      std::vector<Number> subsets(system.size());
      for (const auto& [smaller, chances] : solved) {
        for (uint32_t i = 0; Covers(terms, smaller) && i < system.size(); ++i)
          subsets[i] += chances[i];
      }
      std::vector<Number> x = terms == everything ? system.Either(constants, JustAbove(subsets))
                                                  : system.Least(std::move(constants), subsets);
      for (const auto& [other, y] : solved) {
        if (Covers(terms, other) || !budget_.ok()) continue;
        std::vector<Number>* unions = nullptr;
        for (const auto& p : system.products()) {
          const Number both = x[p.left] * y[p.right] + y[p.left] * x[p.right];
          if (!(both > 0)) continue;
          if (unions == nullptr) unions = &constants_of(terms | other);
          (*unions)[p.unknown] += both;
        }
      }
      for (const Number& chance : x) result_.underflow |= chance > 0 && !(chance > kSmallestSafe);
      for (uint32_t node = first; node < end; ++node) {
        if (const Number chance = x[system.variables()[node - first]]; chance > 0)
          tables_[node].push_back({terms, chance});
      }
      solved.emplace_back(terms, std::move(x));
    }
    result_.least_pivot = std::min(result_.least_pivot, system.least_pivot());
  }

  // The chances of all sets sum to 1, which gives the last one roughly. Above 1, a step of Newton's
  // method would be off by as much.
  static std::vector<Number> JustAbove(std::vector<Number> others) {
    constexpr double kMargin = 1e-9;
    for (Number& chance : others)
      chance = chance > kMargin ? (chance > 1 ? Number(0) : 1 - chance) + kMargin : Number(1);
    return others;
  }

  const BoundQuery& query_;
  SureTerms& sure_terms_;
  Budget& budget_;
  bool many_terms_;
  absl::flat_hash_map<std::pair<uint64_t, Mask>, Result> results_;

  // Of the grammar in hand.
  Result result_;
  TermNeeds needs_;
  Mask sure_ = 0;
  std::vector<Mask> direct_;
  std::vector<uint8_t> active_;
  std::vector<Table> tables_;
  Table body_;
  Table pairs_;
  std::vector<Number> sums_;
  Number head_sum_ = 1;
};

template <typename Result>
Cost CostOfMatch(const Result& result, const BoundQuery& query) {
  std::optional<decltype(result.table.back().chance)> chance;
  for (const auto& entry : result.table) {
    if (Covers(entry.terms, query.all()) && !CoversAny(entry.terms, query.forbidden()))
      chance = chance ? *chance + entry.chance : entry.chance;
  }
  if (!chance) return kNever;
  // Coarse enough that chances which are equal but for rounding tie, and fall to relevance.
  constexpr Cost kGrain = kHalving >> 28;
  const double grains = std::round(-Log2(*chance) * (Cost{1} << 28));
  return grains < kMaxCost >> 12 ? std::max<Cost>(0, static_cast<Cost>(grains)) * kGrain : kMaxCost;
}

}  // namespace

struct ProbabilityScorer::Solvers {
  Solvers(const BoundQuery& bound, Budget& budget)
      : query(bound),
        sure(bound, budget),
        quick(bound, sure, budget),
        careful(bound, sure, budget) {}

  const BoundQuery& query;
  SureTerms sure;
  ChanceSolver<double> quick;
  ChanceSolver<Scaled> careful;
};

ProbabilityScorer::ProbabilityScorer(const BoundQuery& query, Budget& budget)
    : solvers_(std::make_unique<Solvers>(query, budget)) {}

ProbabilityScorer::~ProbabilityScorer() = default;

ProbabilityScorer::Score ProbabilityScorer::Of(DocRef ref) {
  if (!solvers_->query.MustAvoid(ref) && Covers(solvers_->sure.Of(ref), solvers_->query.all()))
    return {0, false};
  if (const auto& quick = solvers_->quick.Solve(ref); !quick.underflow && quick.least_pivot > 1e-3)
    return {CostOfMatch(quick, solvers_->query), false};
  // Closer to singular than this, the rounding of the rules' own probabilities shows.
  const auto& careful = solvers_->careful.Solve(ref);
  return {CostOfMatch(careful, solvers_->query), careful.least_pivot < 1e-9};
}

size_t ProbabilityScorer::grammars_solved() const {
  return solvers_->quick.grammars_solved() + solvers_->careful.grammars_solved();
}

}  // namespace wfsearch
