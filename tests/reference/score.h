// Match, OptMatch, Score and OptScore as the paper gives them: every rule of the grammar is
// applied, bottom up, until no symbol gains a set of terms or a better score for one.

#pragma once

#include <optional>

#include "tests/reference/repository.h"

namespace wfsearch::reference {

struct Variant {
  bool scores;
  bool optimized;      // Go class by class, and drop dominated sets.
  bool shares = true;  // Solve a reused grammar once.
};
inline constexpr Variant kMatch = {false, false};
inline constexpr Variant kOptMatch = {false, true};
inline constexpr Variant kScore = {true, false};
inline constexpr Variant kOptScore = {true, true};

class Solver {
 public:
  struct Pair {
    Set set;
    TreeCost cost;
  };
  using Table = std::vector<Pair>;

  Solver(const Repository& repository, Terms terms, Variant variant)
      : repository_(repository), terms_(std::move(terms)), variant_(variant) {}

  // By variable.
  std::vector<Table> Tables(size_t position);
  // The cost of the score, which is 0 when only matching. Nothing if the grammar does not match.
  std::optional<Cost> Solve(size_t position);

 private:
  bool Insert(Table& table, Pair pair) const;
  Table StartTable(size_t position);

  const Repository& repository_;
  Terms terms_;
  Variant variant_;
  std::map<size_t, Table> shared_;
};

}  // namespace wfsearch::reference
