// Boolean functions of variables that have a few cases each, as ordered decision diagrams with
// equal nodes shared (Bryant, 1986). Two formulas are equivalent exactly when their ids are equal.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <tuple>
#include <vector>

namespace wfsearch::analysis {

class Formulas {
 public:
  using Id = uint32_t;
  static constexpr Id kFalse = 0;
  static constexpr Id kTrue = 1;

  Formulas();

  // Allows so much more work. Once that is spent, results mean nothing until the next call.
  void Allow(int64_t work) { left_ = work; }
  bool Spend(size_t work) { return (left_ -= static_cast<int64_t>(work)) >= 0; }
  bool ok() const { return left_ >= 0; }
  int64_t left() const { return left_; }

  // Is `by_case[i]` where the variable has the case i.
  Id Switch(uint32_t variable, std::span<const Id> by_case);
  Id Select(Id condition, Id yes, Id no);
  Id Not(Id f) { return Select(f, kFalse, kTrue); }
  Id And(Id f, Id g) { return Select(f, g, kFalse); }
  Id Or(Id f, Id g) { return Select(f, kTrue, g); }
  Id Given(Id f, uint32_t variable, uint32_t which);
  // Holds where `f` does for some cases of the variables that `is_free` picks.
  Id Exists(Id f, const std::function<bool(uint32_t)>& is_free);

  // Those that it depends on, in rising order.
  const std::vector<uint32_t>& VariablesOf(Id f) const { return nodes_[f].variables; }

 private:
  using Ids = absl::InlinedVector<Id, 6>;
  struct Node {
    uint32_t variable = UINT32_MAX;
    Ids children;
    std::vector<uint32_t> variables;
  };

  // The children depend only on later variables.
  Id Make(uint32_t variable, Ids children);
  Id Child(Id f, uint32_t variable, size_t which) const {
    return nodes_[f].variable == variable ? nodes_[f].children[which] : f;
  }

  std::deque<Node> nodes_;
  absl::flat_hash_map<std::pair<uint32_t, Ids>, Id> ids_;
  absl::flat_hash_map<std::tuple<Id, Id, Id>, Id> selected_;
  absl::flat_hash_map<std::tuple<Id, uint32_t, uint32_t>, Id> given_;
  std::array<std::vector<uint32_t>, 2> merged_;  // For Make.
  int64_t left_ = 0;
};

}  // namespace wfsearch::analysis
