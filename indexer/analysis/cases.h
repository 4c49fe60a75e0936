// Splits each tested value into the cases that its tests can tell apart.
//
// With `n > 2`, `n == 5` and the default 1, an integer has the cases 1, 2, 5, "below 2" and "above
// 2". Every value that it can have falls in one of them, so a variable with five cases stands for
// it exactly. A value computed from others, such as `tools.split(',').contains('vep')`, is a
// variable too. It counts only where its parents' cases leave it open.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/steps/term.h"
#include "indexer/analysis/values.h"

namespace wfsearch::analysis {

struct Case {
  enum class Kind : uint8_t {
    kExact,
    kBetween,  // The numbers between two bounds that have no case of their own.
    kOtherTruthy,
    kOtherFalsy,
  };

  Kind kind = Kind::kExact;
  flow::Term value = nullptr;  // For kBetween, one of them.
  flow::Term low = nullptr;    // Null for no bound.
  flow::Term high = nullptr;
};

struct Variable {
  static constexpr uint32_t kNoDefault = UINT32_MAX;

  flow::Term term = nullptr;
  Subject subject;
  std::vector<Case> cases;
  uint32_t usual = kNoDefault;    // The case of its default. Any other costs a changed setting.
  std::vector<uint32_t> parents;  // The subjects that it is computed from.
  std::vector<uint32_t> children;
  flow::Term truth_test = nullptr;  // One of its tests for truth, if it has any.

  uint32_t loop() const { return term->depth; }
};

class Variables {
 public:
  // The `conditions` are simplified. Variables are numbered as they first appear, parents first.
  Variables(std::span<const flow::Term> conditions, const Subjects& subjects, flow::Terms& terms);

  uint32_t size() const { return static_cast<uint32_t>(variables_.size()); }
  const Variable& operator[](uint32_t number) const { return variables_[number]; }
  // The variable that a test looks at.
  uint32_t Of(flow::Term test) const { return numbers_.at(TestedBy(test)); }
  // Nothing if that cannot be computed.
  std::optional<bool> Holds(flow::Term test, const Case& value) const;
  // What a variable with one parent is, if that has this value. Not a constant if it is unknown.
  flow::Term Given(const Variable& variable, flow::Term value) const;
  flow::Terms& terms() const { return terms_; }

  // Adds a variable whose two cases are that `condition` holds, and that it does not.
  uint32_t AddFlag(flow::Term condition, const Place& place);
  // Gives each variable the place of the first of these simplified conditions that tests it.
  void Locate(std::span<const std::pair<flow::Term, Place>> conditions);
  void DropDefault(uint32_t number) { variables_[number].usual = Variable::kNoDefault; }

 private:
  // The test itself, unless it compares one value with a constant or asks for its truth.
  static flow::Term TestedBy(flow::Term test);
  uint32_t Enter(flow::Term term);
  void AddCases(Variable& variable, std::span<const flow::Term> tests);

  const Subjects& subjects_;
  flow::Terms& terms_;
  std::vector<Variable> variables_;
  absl::flat_hash_map<flow::Term, uint32_t> numbers_;
};

}  // namespace wfsearch::analysis
