#include "searcher/match/set_solver.h"

#include <algorithm>

#include "searcher/match/needs.h"

namespace wfsearch {
namespace {

using Occurrence = Skeleton::Occurrence;
constexpr uint32_t kNoRule = UINT32_MAX;
constexpr uint32_t kNoChild = UINT32_MAX;
constexpr uint32_t kAnyChild = UINT32_MAX - 1;

}  // namespace

// Kept per thread, so that a query allocates nothing here. It holds nothing between calls of Solve.
struct SetSolver::Scratch {
  // Clears only what was written, since a solve within a bound sees little of a large grammar.
  void Reset(const Skeleton& skeleton, size_t slot_count) {
    for (const uint32_t rule : direct_rules) direct[rule] = 0;
    for (const uint32_t node : settled) tables[node] = {};
    direct_rules.clear();
    settled.clear();
    if (direct.size() < skeleton.rule_count()) {
      direct.resize(skeleton.rule_count());
      holders.resize(skeleton.rule_count());
    }
    if (tables.size() < skeleton.node_count()) tables.resize(skeleton.node_count());
    dirty.assign(skeleton.rule_count() / 64 + 1, 0);
    slot_terms.assign(slot_count, 0);
    slots.clear();
    sets.CutTo(0);
  }

  uint32_t NextDirty(uint32_t from) const {
    size_t word = from / 64;
    for (uint64_t bits = dirty[word] & (~uint64_t{0} << (from % 64));; bits = dirty[word]) {
      if (bits != 0) return static_cast<uint32_t>(word * 64 + std::countr_zero(bits));
      if (++word == dirty.size()) return kNoRule;
    }
  }
  // `child` is the one that has gained.
  void MarkDirty(uint32_t rule, uint32_t child) {
    const uint64_t bit = uint64_t{1} << (rule % 64);
    const bool is_first = (dirty[rule / 64] & bit) == 0 || holders[rule] == kNoChild;
    holders[rule] = is_first ? child : kAnyChild;
    dirty[rule / 64] |= bit;
  }

  std::vector<Task> tasks;
  std::vector<uint64_t> dirty;    // Rules to apply,
  std::vector<uint32_t> holders;  // and for each of those, the one child that has sets.
  std::vector<Mask> direct;       // By rule: the terms in its own body.
  std::vector<uint32_t> direct_rules;
  std::vector<Mask> slot_terms;
  TermNeeds needs;              // Only with many terms.
  std::vector<uint32_t> slots;  // Those with terms.
  std::vector<Range> tables;    // By node, into `sets`.
  std::vector<uint32_t> settled;
  SetPool sets;
  SetPool product;
  std::vector<CostedSet> before;
};

SetSolver::SetSolver(const BoundQuery& query, Mask wanted, Mode mode, Budget& budget)
    : query_(query),
      wanted_(wanted),
      mode_(mode),
      many_terms_(TermNeeds::IsWorthIt(wanted)),
      budget_(budget),
      scratch_([]() -> Scratch& {
        thread_local Scratch scratch;
        return scratch;
      }()) {}

Cost SetSolver::Solve(DocRef ref, Cost least, Cost bound) {
  // A stack of tasks, not recursion: reuse may be any number of levels deep.
  std::vector<Task>& tasks = scratch_.tasks;
  tasks.assign(1, {ref, bound, many_terms_ ? wanted_ : 0});
  while (budget_.Spend(20)) {
    Task task = tasks.back();
    const bool is_root = tasks.size() == 1;
    if (const auto known = is_root ? shared_.end() : shared_.find(task.ref.bits());
        known != shared_.end()) {
      if (known->second.Serves(task)) {
        tasks.pop_back();
        continue;
      }
      // What was shared before must stay served, or two users could undo each other for ever.
      task = {task.ref, std::max(task.bound, known->second.bound),
              task.required & known->second.required};
    }
    const Skeleton skeleton = query_.index().segment(task.ref).skeleton(task.ref.doc);
    least_ = is_root ? least : 0;
    if (!Seed(skeleton, task)) continue;
    if (is_root && goal_ != wanted_) return kNever;
    Propagate(skeleton);
    ++grammars_solved_;
    if (!is_root || mode_ == Mode::kMatch) Share(skeleton, task);
    if (is_root) return best_;
    tasks.pop_back();
  }
  return kNever;
}

// False if reused grammars must be solved first; they are then on the stack.
bool SetSolver::Seed(const Skeleton& skeleton, Task task) {
  Scratch& s = scratch_;
  s.Reset(skeleton, query_.index().segment(task.ref).reuses(task.ref.doc).size());
  goal_ = 0;
  bound_ = task.bound;
  best_ = kNever;

  size_t steps = skeleton.rule_count() / 8;
  ForEachTerm(wanted_, [&](uint32_t term) {
    const Posting* posting = query_.Find(task.ref, term);
    if (posting == nullptr || Weigh(posting->cost) > task.bound) return;
    goal_ |= Bit(term);
    const auto note = [&](Occurrence at) {
      Mask& terms = at.is_slot() ? s.slot_terms[at.slot()] : s.direct[at.place];
      if (terms == 0 && at.is_slot()) s.slots.push_back(at.slot());
      if (terms == 0 && !at.is_slot()) {
        s.direct_rules.push_back(at.place);
        s.MarkDirty(at.place, kNoChild);
      }
      terms |= Bit(term);
    };
    steps += query_.ForEachOccurrence(task.ref, skeleton, term, *posting, task.bound, note);
  });
  budget_.Spend(steps);
  if (many_terms_) s.needs.Find(skeleton, s.direct, s.slot_terms, task.required, budget_);
  bool ready = true;
  for (const uint32_t slot : s.slots)
    ready &= SeedSlot(skeleton, task.ref, slot, s.slot_terms[slot]);
  return ready;
}

bool SetSolver::SeedSlot(const Skeleton& skeleton, DocRef ref, uint32_t slot, Mask terms) {
  const Cost distance = Weigh(skeleton.node(slot).distance);
  if (distance > bound_) return true;
  const DocRef reused = query_.index().Reused(ref, slot);
  Cost cost = 0;
  bool on_best_tree = true;
  ForEachTerm(terms, [&](uint32_t term) {
    const Posting& posting = *query_.Find(reused, term);
    cost = Weigh(posting.cost);
    on_best_tree &= posting.on_best_tree != 0;
  });
  const CostedSet only = {cost, terms};
  std::span<const CostedSet> sets(&only, 1);
  if (!on_best_tree && !std::has_single_bit(terms)) {
    const Task task = {reused, bound_ == kMaxCost ? kMaxCost : bound_ - distance,
                       many_terms_ ? scratch_.needs.Of(slot) : 0};
    const auto known = shared_.find(reused.bits());
    if (known == shared_.end() || !known->second.Serves(task)) {
      scratch_.tasks.push_back(task);
      return false;
    }
    sets =
        std::span(shared_entries_).subspan(known->second.entries.first, known->second.entries.size);
  }
  const uint32_t first = scratch_.sets.size();
  scratch_.sets.Reserve(sets.size());
  for (const CostedSet& set : sets) {
    if (IsOpen(set, distance)) scratch_.sets.Append(set);
  }
  if (scratch_.sets.size() > first) Settle(skeleton, slot, first);
  return true;
}

void SetSolver::Complete(Cost cost) {
  if (cost > bound_) return;
  best_ = cost;
  // Only a cheaper tree matters now. A bound below zero ends the search.
  bound_ = cost <= least_ ? -1 : cost - 1;
}

// False for a set that is too dear, or has nothing left to gain.
inline bool SetSolver::IsOpen(const CostedSet& set, Cost distance) {
  const Cost total = Add(set.cost, distance);
  if (Covers(set.terms, goal_)) Complete(total);
  return total <= bound_;
}

// Gives `node` the sets from `first` on, and marks the rules that must see them.
inline void SetSolver::Settle(const Skeleton& skeleton, uint32_t node, uint32_t first) {
  Scratch& s = scratch_;
  if (s.tables[node].size == 0) s.settled.push_back(node);
  s.tables[node] = s.sets.From(first);
  // A dearer rule could pass on none of them.
  Cost most = kMaxCost;
  if (mode_ != Mode::kMatch && bound_ < kMaxCost)
    most = bound_ - std::ranges::min(s.sets[s.tables[node]], {}, &CostedSet::cost).cost;
  const uint32_t next_class = skeleton.node(skeleton.node(node).class_end).first_rule;
  size_t steps = 8 * size_t{s.tables[node].size};
  for (const uint32_t rule : skeleton.uses(node)) {
    if (most < kMaxCost && skeleton.least_through(rule) > most) break;
    // A rule of the same class may have been applied before, to other children.
    s.MarkDirty(rule, rule < next_class ? kAnyChild : node);
    lowest_dirty_ = std::min(lowest_dirty_, rule);
    ++steps;
  }
  budget_.Spend(steps);
}

// Adds what the rule can hold to its head's table, which starts at `first`. True if that changed
// it.
inline bool SetSolver::ApplyRule(const Skeleton& skeleton, uint32_t rule, Cost distance,
                                 uint32_t first) {
  Scratch& s = scratch_;
  CostedSet own = {Weigh(skeleton.rule(rule).cost), s.direct[rule]};
  if (mode_ == Mode::kChanges && skeleton.is_further_round(rule)) own.cost -= kHalving;
  if (!IsOpen(own, distance)) return false;

  // Most rules of a real pipeline just pass on the sets of one child.
  const uint32_t holder = s.holders[rule];
  const Range below = holder < kAnyChild ? s.tables[holder] : Range();
  if (holder == kAnyChild || many_terms_ || (below.size > 1 && skeleton.rule(rule).has_repeats))
    return Multiply(skeleton, rule, own, distance, first);
  s.sets.Reserve(1 + below.size);
  bool changed = own.terms != 0 && s.sets.Insert(first, own);
  for (const CostedSet& set : s.sets[below]) {
    const CostedSet both = {Add(own.cost, set.cost), own.terms | set.terms};
    changed |= IsOpen(both, distance) && s.sets.Insert(first, both);
  }
  budget_.Spend(6 + below.size * size_t{1 + (s.sets.size() - first) / 2});
  return changed;
}

// The same for any rule: takes a set of each child, or none, in every way.
bool SetSolver::Multiply(const Skeleton& skeleton, uint32_t rule, CostedSet own, Cost distance,
                         uint32_t first) {
  Scratch& s = scratch_;
  const std::span<const uint32_t> children = skeleton.children(rule);
  const std::span<const Mask> due = many_terms_ ? s.needs.DueIn(skeleton, rule) : std::span<Mask>();
  s.product.CutTo(0);
  s.product.Reserve(1);
  s.product.Append(own);
  for (size_t i = 0; i < children.size(); ++i) {
    const std::span<const CostedSet> sets = s.sets[s.tables[children[i]]];
    if (sets.empty()) continue;
    s.before.clear();
    for (const CostedSet& set : s.product[s.product.From(0)]) s.before.push_back(set);
    for (const CostedSet& left : s.before) {
      s.product.Reserve(sets.size());
      for (const CostedSet& right : sets) {
        const CostedSet both = {Add(left.cost, right.cost), left.terms | right.terms};
        if (both.terms != left.terms && IsOpen(both, distance)) s.product.Insert(0, both);
      }
      if (!budget_.Spend(sets.size() * (1 + s.product.size() / 2))) return false;
    }
    if (many_terms_)
      s.product.EraseIf([&](const CostedSet& set) { return !Covers(set.terms, due[i]); });
  }
  bool changed = false;
  size_t steps = 4 + children.size();
  s.sets.Reserve(s.product.size());
  for (const CostedSet& set : s.product[s.product.From(0)]) {
    if (set.terms != 0) changed |= s.sets.Insert(first, set);
    steps += (s.sets.size() - first) / 2;
  }
  budget_.Spend(steps);
  return changed;
}

void SetSolver::Propagate(const Skeleton& skeleton) {
  Scratch& s = scratch_;
  lowest_dirty_ = kNoRule;
  for (uint32_t rule = s.NextDirty(0); rule != kNoRule && bound_ >= 0 && budget_.ok();) {
    const uint32_t node = skeleton.rule(rule).head;
    const uint32_t end = skeleton.rules_end(node);
    const Cost distance = Weigh(skeleton.node(node).distance);
    const uint32_t first = s.sets.size();
    s.sets.Reserve(s.tables[node].size);
    for (const CostedSet& known : s.sets[s.tables[node]]) s.sets.Append(known);
    bool changed = false;
    for (; rule < end; rule = s.NextDirty(rule)) {
      s.dirty[rule / 64] &= ~(uint64_t{1} << (rule % 64));
      changed |= ApplyRule(skeleton, rule, distance, first);
    }
    if (!changed) {
      s.sets.CutTo(first);
    } else {
      Settle(skeleton, node, first);
      rule = s.NextDirty(end);
    }
    // At the end of a class, go round again if recursion has marked a rule behind us.
    if (lowest_dirty_ >= end) lowest_dirty_ = kNoRule;
    if (lowest_dirty_ != kNoRule &&
        rule >= skeleton.node(skeleton.node(node).class_end).first_rule) {
      rule = s.NextDirty(std::exchange(lowest_dirty_, kNoRule));
    }
  }
}

void SetSolver::Share(const Skeleton& skeleton, Task task) {
  const auto first = static_cast<uint32_t>(shared_entries_.size());
  if (best_ != kNever) shared_entries_.push_back({best_, goal_});
  for (const CostedSet& entry : scratch_.sets[scratch_.tables[skeleton.start()]]) {
    if (entry.cost < best_) shared_entries_.push_back(entry);
  }
  shared_[task.ref.bits()] = {
      task.bound, task.required, {first, static_cast<uint32_t>(shared_entries_.size()) - first}};
}

}  // namespace wfsearch
