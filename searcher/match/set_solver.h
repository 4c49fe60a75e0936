// OptMatch and OptScore (sections 3 and 4 of the paper), which differ only in whether rules cost.
//
// For each node, keep the sets of terms that one of its trees can hold, each with its least cost,
// and drop a set when a superset is no dearer. Work upward from the terms' occurrences, a symbol
// class at a time, until nothing in the class changes. Costs are reduced, so every node holds the
// empty set at no cost, and those with no term below are never visited. Once any node holds all
// the terms, its stored distance completes the tree, and the bound tightens.
//
// With S -> A A, A -> 'x' [1/2] | 'y' [1/4] | [1/4], A holds {x} at score 1 and {y} at 1/2, and
// S holds {x, y} at 1/2.
//
// With many terms, sets are also dropped when they lack one that the node needs (needs.h).
//
// A reused grammar is solved once per query, and its sets are shared by all that reuse it. The
// worst case is O(size * 4^terms); the problem is NP-complete in the number of terms.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <vector>

#include "searcher/match/bound_query.h"
#include "searcher/match/set_pool.h"

namespace wfsearch {

class SetSolver {
 public:
  // kChanges is kScore, but a further round of an imported loop is free.
  enum class Mode : uint8_t { kMatch, kScore, kChanges };

  // Only the terms in `wanted` count.
  SetSolver(const BoundQuery& query, Mask wanted, Mode mode, Budget& budget);

  // The least cost of a tree of `ref` that holds every term, or kNever if none costs `bound` or
  // less. The search ends early at `least`, a known lower bound. When matching, costs are all 0.
  Cost Solve(DocRef ref, Cost least = 0, Cost bound = kMaxCost);
  bool Matches(DocRef ref) { return Solve(ref) != kNever; }

  size_t grammars_solved() const { return grammars_solved_; }

 private:
  using Range = SetPool::Range;
  struct Task {
    DocRef ref;
    Cost bound;
    Mask required = 0;  // Sets without these are of no use to whoever asked.
  };
  // A grammar's sets: all that are within `bound` and have `required`.
  struct Shared {
    bool Serves(const Task& task) const {
      return bound >= task.bound && Covers(task.required, required);
    }
    Cost bound;
    Mask required;
    Range entries;
  };
  struct Scratch;

  Cost Weigh(Cost cost) const { return mode_ == Mode::kMatch ? 0 : cost; }
  bool Seed(const Skeleton& skeleton, Task task);
  bool SeedSlot(const Skeleton& skeleton, DocRef ref, uint32_t slot, Mask terms);
  void Propagate(const Skeleton& skeleton);
  bool ApplyRule(const Skeleton& skeleton, uint32_t rule, Cost distance, uint32_t first);
  bool Multiply(const Skeleton& skeleton, uint32_t rule, CostedSet own, Cost distance,
                uint32_t first);
  bool IsOpen(const CostedSet& set, Cost distance);
  void Settle(const Skeleton& skeleton, uint32_t node, uint32_t first);
  void Complete(Cost cost);
  void Share(const Skeleton& skeleton, Task task);

  const BoundQuery& query_;
  Mask wanted_;
  Mode mode_;
  bool many_terms_;
  Budget& budget_;
  Scratch& scratch_;
  absl::flat_hash_map<uint64_t, Shared> shared_;
  std::vector<CostedSet> shared_entries_;
  size_t grammars_solved_ = 0;

  // Of the grammar in hand.
  Mask goal_ = 0;
  Cost least_ = 0;
  Cost bound_ = 0;
  Cost best_ = kNever;
  uint32_t lowest_dirty_ = 0;
};

}  // namespace wfsearch
