#include "searcher/match/set_solver.h"

#include <algorithm>

#include "searcher/match/needs.h"

namespace wfsearch {
namespace {

using Occurrence = Skeleton::Occurrence;
constexpr uint32_t kNoRule = UINT32_MAX;

// Adds `entry` unless another dominates it, and removes those it dominates.
template <typename Entry>
[[gnu::always_inline]] inline bool Insert(std::vector<Entry>& entries, Entry entry) {
  bool dominates = false;
  for (const Entry& other : entries) {
    if (other.cost <= entry.cost && Covers(other.terms, entry.terms)) return false;
    dominates |= entry.cost <= other.cost && Covers(entry.terms, other.terms);
  }
  if (dominates) {
    std::erase_if(entries, [&](const Entry& other) {
      return entry.cost <= other.cost && Covers(entry.terms, other.terms);
    });
  }
  entries.push_back(entry);
  return true;
}

}  // namespace

// Kept per thread, so that a query allocates nothing here. It holds nothing between calls of Solve.
struct SetSolver::Scratch {
  uint32_t NextDirty(uint32_t from) const {
    size_t word = from / 64;
    for (uint64_t bits = dirty[word] & (~uint64_t{0} << (from % 64));; bits = dirty[word]) {
      if (bits != 0) return static_cast<uint32_t>(word * 64 + std::countr_zero(bits));
      if (++word == dirty.size()) return kNoRule;
    }
  }
  void MarkDirty(uint32_t rule) { dirty[rule / 64] |= uint64_t{1} << (rule % 64); }
  std::span<const Entry> SetsOf(uint32_t node) const {
    return {entries.data() + tables[node].first, tables[node].size};
  }

  std::vector<Task> tasks;
  std::vector<uint64_t> dirty;  // Rules to apply.
  std::vector<Mask> direct;     // By rule: the terms in its own body.
  std::vector<Mask> slot_terms;
  TermNeeds needs;              // Only with many terms.
  std::vector<uint32_t> slots;  // Those with terms.
  std::vector<Range> tables;    // By node, into `entries`.
  std::vector<Entry> entries;
  std::vector<Entry> head;
  std::vector<Entry> product;
  std::vector<Entry> before;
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
  s.dirty.assign(skeleton.rule_count() / 64 + 1, 0);
  s.direct.assign(skeleton.rule_count(), 0);
  s.tables.assign(skeleton.node_count(), {});
  s.slot_terms.assign(query_.index().segment(task.ref).reuses(task.ref.doc).size(), 0);
  s.slots.clear();
  s.entries.clear();
  goal_ = 0;
  bound_ = task.bound;
  best_ = kNever;

  size_t steps = skeleton.rule_count() / 8;
  ForEachTerm(wanted_, [&](uint32_t term) {
    const Posting* posting = query_.Find(task.ref, term);
    if (posting == nullptr || Weigh(posting->cost) > task.bound) return;
    goal_ |= Bit(term);
    steps += query_.ForEachOccurrence(task.ref, skeleton, term, *posting, task.bound,
                                      [&](Occurrence at) {
                                        if (at.is_slot()) {
                                          if (s.slot_terms[at.slot()] == 0)
                                            s.slots.push_back(at.slot());
                                          s.slot_terms[at.slot()] |= Bit(term);
                                        } else {
                                          s.direct[at.place] |= Bit(term);
                                          s.MarkDirty(at.place);
                                        }
                                      });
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
  std::vector<Entry>& sets = scratch_.head;
  if (on_best_tree || std::has_single_bit(terms)) {
    sets.assign(1, {cost, terms});
  } else {
    const Task task = {reused, bound_ == kMaxCost ? kMaxCost : bound_ - distance,
                       many_terms_ ? scratch_.needs.Of(slot) : 0};
    const auto known = shared_.find(reused.bits());
    if (known == shared_.end() || !known->second.Serves(task)) {
      scratch_.tasks.push_back(task);
      return false;
    }
    const auto first = shared_entries_.begin() + known->second.entries.first;
    sets.assign(first, first + known->second.entries.size);
  }
  for (const Entry& entry : sets) {
    if (Covers(entry.terms, goal_)) Complete(Add(entry.cost, distance));
  }
  Settle(skeleton, slot);
  return true;
}

void SetSolver::Complete(Cost cost) {
  if (cost > bound_) return;
  best_ = cost;
  // Only a cheaper tree matters now. A bound below zero ends the search.
  bound_ = cost <= least_ ? -1 : cost - 1;
}

// Makes scratch_.head the sets of `node`, and marks the rules that must see them.
void SetSolver::Settle(const Skeleton& skeleton, uint32_t node) {
  Scratch& s = scratch_;
  s.tables[node] = {static_cast<uint32_t>(s.entries.size()), static_cast<uint32_t>(s.head.size())};
  for (const Entry& entry : s.head) s.entries.push_back(entry);
  const std::span<const uint32_t> uses = skeleton.uses(node);
  for (const uint32_t rule : uses) s.MarkDirty(rule);
  if (!uses.empty()) lowest_dirty_ = std::min(lowest_dirty_, uses.front());
  budget_.Spend(uses.size() + s.head.size() * 8);
}

void SetSolver::Propagate(const Skeleton& skeleton) {
  Scratch& s = scratch_;
  lowest_dirty_ = kNoRule;
  for (uint32_t rule = s.NextDirty(0); rule != kNoRule && bound_ >= 0 && budget_.ok();) {
    const uint32_t node = skeleton.rule(rule).head;
    const uint32_t end = skeleton.rules_end(node);
    s.head.clear();
    for (const Entry& known : s.SetsOf(node)) s.head.push_back(known);
    bool changed = false;
    for (; rule < end; rule = s.NextDirty(rule)) {
      s.dirty[rule / 64] &= ~(uint64_t{1} << (rule % 64));
      changed |= ApplyRule(skeleton, rule);
    }
    if (changed) Settle(skeleton, node);
    // At the end of a class, go round again if recursion has marked a rule behind us.
    if (lowest_dirty_ >= end) lowest_dirty_ = kNoRule;
    rule = s.NextDirty(end);
    if (lowest_dirty_ != kNoRule &&
        rule >= skeleton.node(skeleton.node(node).class_end).first_rule) {
      rule = s.NextDirty(std::exchange(lowest_dirty_, kNoRule));
    }
  }
}

// Adds what the rule can hold to scratch_.head. True if that changed it.
bool SetSolver::ApplyRule(const Skeleton& skeleton, uint32_t rule) {
  Scratch& s = scratch_;
  const Cost distance = Weigh(skeleton.node(skeleton.rule(rule).head).distance);
  // False for an entry that is too dear, or has nothing left to gain.
  const auto is_open = [&](const Entry& entry) {
    const Cost total = Add(entry.cost, distance);
    if (Covers(entry.terms, goal_)) Complete(total);
    return total <= bound_;
  };
  Entry own = {Weigh(skeleton.rule(rule).cost), s.direct[rule]};
  if (mode_ == Mode::kChanges && skeleton.is_further_round(rule)) own.cost -= kHalving;
  if (!is_open(own)) return false;

  const std::span<const uint32_t> children = skeleton.children(rule);
  size_t steps = 4 + children.size();
  // Most rules of a real pipeline just pass on the sets of one child.
  size_t holders = 0;
  uint32_t holder = 0;
  for (const uint32_t child : children) {
    const bool holds = s.tables[child].size != 0;
    holders += holds ? 1 : 0;
    holder = holds ? child : holder;
  }
  if (holders <= 1 && !many_terms_) {
    bool changed = own.terms != 0 && Insert(s.head, own);
    for (const Entry& below : holders == 0 ? std::span<const Entry>() : s.SetsOf(holder)) {
      const Entry both = {Add(own.cost, below.cost), own.terms | below.terms};
      changed |= is_open(both) && Insert(s.head, both);
      steps += 1 + s.head.size() / 2;
    }
    budget_.Spend(steps);
    return changed;
  }

  s.product.assign(1, own);
  const std::span<const Mask> due = many_terms_ ? s.needs.DueIn(skeleton, rule) : std::span<Mask>();
  for (size_t i = 0; i < children.size(); ++i) {
    const std::span<const Entry> sets = s.SetsOf(children[i]);
    if (sets.empty()) continue;
    s.before = s.product;
    for (const Entry& left : s.before) {
      for (const Entry& right : sets) {
        const Entry both = {Add(left.cost, right.cost), left.terms | right.terms};
        if (both.terms != left.terms && is_open(both)) Insert(s.product, both);
      }
      if (!budget_.Spend(sets.size() * (1 + s.product.size() / 2))) return false;
    }
    if (many_terms_)
      std::erase_if(s.product, [&](const Entry& entry) { return !Covers(entry.terms, due[i]); });
  }
  bool changed = false;
  for (const Entry& entry : s.product) {
    if (entry.terms != 0) changed |= Insert(s.head, entry);
    steps += s.head.size() / 2;
  }
  budget_.Spend(steps);
  return changed;
}

void SetSolver::Share(const Skeleton& skeleton, Task task) {
  const auto first = static_cast<uint32_t>(shared_entries_.size());
  if (best_ != kNever) shared_entries_.push_back({best_, goal_});
  for (const Entry& entry : scratch_.SetsOf(skeleton.start())) {
    if (entry.cost < best_) shared_entries_.push_back(entry);
  }
  shared_[task.ref.bits()] = {
      task.bound, task.required, {first, static_cast<uint32_t>(shared_entries_.size()) - first}};
}

}  // namespace wfsearch
