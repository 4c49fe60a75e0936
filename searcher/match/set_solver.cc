#include "searcher/match/set_solver.h"

#include <algorithm>

namespace wfsearch {
namespace {

using Occurrence = Skeleton::Occurrence;
constexpr uint32_t kNoRule = UINT32_MAX;

// Adds `entry` unless another dominates it, and removes those it dominates.
template <typename Entry>
bool Insert(std::vector<Entry>& entries, Entry entry) {
  for (const Entry& other : entries) {
    if (other.cost <= entry.cost && Covers(other.terms, entry.terms)) return false;
  }
  std::erase_if(entries, [&](const Entry& other) {
    return entry.cost <= other.cost && Covers(entry.terms, other.terms);
  });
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
  std::vector<uint32_t> slots;  // Those with terms.
  std::vector<Range> tables;    // By node, into `entries`.
  std::vector<Entry> entries;
  std::vector<Entry> head;
  std::vector<Entry> product;
  std::vector<Entry> before;
};

SetSolver::SetSolver(const BoundQuery& query, Mask wanted, Mode mode, Budget& budget)
    : query_(query), wanted_(wanted), mode_(mode), budget_(budget), scratch_([]() -> Scratch& {
        thread_local Scratch scratch;
        return scratch;
      }()) {}

Cost SetSolver::Solve(DocRef ref, Cost least, Cost bound) {
  // A stack of tasks, not recursion: reuse may be any number of levels deep.
  std::vector<Task>& tasks = scratch_.tasks;
  tasks.assign(1, {ref, bound});
  while (budget_.Spend(20)) {
    const Task task = tasks.back();
    const bool is_root = tasks.size() == 1;
    if (!is_root) {
      if (const auto known = shared_.find(task.ref.bits());
          known != shared_.end() && known->second.bound >= task.bound) {
        tasks.pop_back();
        continue;
      }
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

  const uint32_t horizon = Occurrence::Coarse(task.bound);
  size_t steps = skeleton.rule_count() / 8;
  ForEachTerm(wanted_, [&](uint32_t term) {
    const TermList& list = query_.lists(task.ref.segment)[term];
    const Posting* posting = list.postings().Find(task.ref.doc);
    if (posting == nullptr || Weigh(posting->cost) > task.bound) return;
    goal_ |= Bit(term);
    for (const uint32_t offset : list.OccurrencesOf(*posting)) {
      for (const Occurrence* at = skeleton.occurrences(offset); at->distance <= horizon;
           ++at, ++steps) {
        if (const uint32_t slot = at->place ^ Occurrence::kSlot; slot < at->place) {
          if (s.slot_terms[slot] == 0) s.slots.push_back(slot);
          s.slot_terms[slot] |= Bit(term);
        } else {
          s.direct[at->place] |= Bit(term);
          s.MarkDirty(at->place);
        }
      }
    }
  });
  budget_.Spend(steps);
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
    const Cost bound = bound_ == kMaxCost ? kMaxCost : bound_ - distance;
    const auto known = shared_.find(reused.bits());
    if (known == shared_.end() || known->second.bound < bound) {
      scratch_.tasks.push_back({reused, bound});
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
    const std::span<const Entry> known = s.SetsOf(node);
    s.head.assign(known.begin(), known.end());
    bool changed = false;
    for (; rule < end; rule = s.NextDirty(rule)) {
      s.dirty[rule / 64] &= ~(uint64_t{1} << (rule % 64));
      changed |= ApplyRule(skeleton, rule);
    }
    if (changed) Settle(skeleton, node);
    // At the end of a class, go round again if recursion has marked a rule behind us.
    rule = s.NextDirty(end);
    if (rule >= skeleton.node(skeleton.node(node).class_end).first_rule) {
      rule = s.NextDirty(std::min(end, std::exchange(lowest_dirty_, kNoRule)));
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
  const Entry own = {Weigh(skeleton.rule(rule).cost), s.direct[rule]};
  if (!is_open(own)) return false;

  s.product.assign(1, own);
  const std::span<const uint32_t> children = skeleton.children(rule);
  size_t steps = 4 + children.size();
  for (const uint32_t child : children) {
    const std::span<const Entry> sets = s.SetsOf(child);
    if (sets.empty()) continue;
    s.before = s.product;
    for (const Entry& left : s.before) {
      for (const Entry& right : sets) {
        const Entry both = {Add(left.cost, right.cost), left.terms | right.terms};
        if (both.terms != left.terms && is_open(both)) Insert(s.product, both);
      }
      if (!budget_.Spend(sets.size() * (1 + s.product.size() / 2))) return false;
    }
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
  shared_[task.ref.bits()] = {task.bound,
                              {first, static_cast<uint32_t>(shared_entries_.size()) - first}};
}

}  // namespace wfsearch
