// OptScore for a query with NOT: the cheapest tree that holds some terms, and not others.
//
// SetSolver never visits a branch that it has no use for, since its best tree is free. Here that
// tree may hold what must be avoided. So each node with any term below it gets a whole table: the
// exact sets that its trees can hold, each with its least cost. A set is dropped if it is
// forbidden, or if another that is no dearer has all its wanted terms and no unwanted one besides.
// A node with an empty table cannot be used. With S -> A 'x' and A -> 'y' [2/3] | [1/3], `x NOT y`
// scores 1/2.
//
// O(size * 4^terms) for each round of a recursive class. A reused grammar is solved once.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <vector>

#include "searcher/match/bound_query.h"
#include "searcher/match/set_solver.h"

namespace wfsearch {

class AvoidingSolver {
 public:
  // A tree must hold all of `wanted`, and not the whole of any of `forbidden`.
  AvoidingSolver(const BoundQuery& query, Mask wanted, std::vector<Mask> forbidden,
                 SetSolver::Mode mode, Budget& budget);

  // As SetSolver::Solve.
  Cost Solve(DocRef root);

  size_t grammars_solved() const { return shared_.size(); }

 private:
  struct Entry {
    Cost cost;
    Mask terms;
  };
  using Table = std::vector<Entry>;

  bool Seed(const Skeleton& skeleton, DocRef ref, std::vector<DocRef>& tasks);
  void Propagate(const Skeleton& skeleton);
  bool ApplyRule(const Skeleton& skeleton, uint32_t rule);
  bool Insert(Table& table, Entry entry);

  const BoundQuery& query_;
  Mask wanted_;
  std::vector<Mask> forbidden_;
  Mask unwanted_ = 0;  // Their union.
  SetSolver::Mode mode_;
  Budget& budget_;
  absl::flat_hash_map<uint64_t, Table> shared_;

  // Of the grammar in hand.
  std::vector<Mask> direct_;     // By rule.
  std::vector<uint8_t> active_;  // By node: some term lies below it.
  std::vector<Table> tables_;
  Table product_;
  Table next_;
};

}  // namespace wfsearch
