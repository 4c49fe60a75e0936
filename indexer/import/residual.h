// What is left of a unit's body once some subjects have values. Formulas and steps are parts of
// one pool in which equal parts have one number, so two ways to the same remainder meet.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <deque>
#include <vector>

#include "common/base/budget.h"

namespace wfsearch::flow {

// One of the values that a subject's tests can tell apart.
struct Case {
  static constexpr uint32_t kOther = UINT32_MAX;
  uint32_t constant = kOther;
  bool truthy = true;
  bool defined = true;
  friend bool operator==(const Case&, const Case&) = default;
};

class Residuals {
 public:
  using Id = uint32_t;
  enum class Kind : uint8_t {
    kTrue,
    kFalse,
    kTruthy,
    kDefined,
    kEquals,
    kNot,
    kAnd,
    kOr,
    kStep,
    kGroup,
    kGuarded,
    kLoop
  };

  struct Part {
    Kind kind;
    uint32_t number = 0;  // Of the subject, step or loop; a guarded block's line.
    uint32_t constant = 0;
    std::vector<Id> parts;  // Of a guarded block: its formula, then its body.
    std::vector<uint32_t>
        subjects;  // Sorted: those it tests, less those that vary in a loop of its own.
  };

  static constexpr Id kTrue = 0;
  static constexpr Id kFalse = 1;
  static constexpr Id kNothing = 2;

  explicit Residuals(Budget& budget);

  const Part& operator[](Id id) const { return parts_[id]; }
  // `loop` is the one that the subject varies in, or 0.
  uint32_t NewSubject(uint32_t loop);
  // Folds constants, and flattens groups.
  Id Make(Kind kind, uint32_t number, std::vector<Id> parts, uint32_t constant = 0);
  Id Given(Id id, uint32_t subject, const Case& value);

 private:
  Id Intern(Part part);

  Budget& budget_;
  std::deque<Part> parts_;
  std::vector<uint32_t> loop_of_;
  absl::flat_hash_map<std::vector<uint32_t>, Id> ids_;
};

}  // namespace wfsearch::flow
