// Diagram: works out which steps can run together, as a small grammar over those steps.
//
// Pick a variable, and for each of its cases go on with what is left of the conditions. From
// `if (x) A` and `if (!x) B` that makes the one choice C -> A | B. Conditions that share no
// variable are decided apart, which keeps forty flags from blowing up, and two ways to the same
// remainder meet. A variable that cannot vary in a loop is decided outside it, and a loop becomes
// L -> body | body L. This is compilation to a decomposable normal form (Darwiche, 2004).
//
// A group of linked conditions that grows too large is tried again with less: first without its
// checks, then with fewer and fewer variables shared between steps. Each retreat only adds runs.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "indexer/analysis/constraints.h"
#include "indexer/analysis/limits.h"

namespace wfsearch::analysis {

struct Diagram {
  struct Item {
    bool is_step = false;
    uint32_t index = 0;  // Of a step or a choice.
    friend auto operator<=>(const Item&, const Item&) = default;
    template <typename State>
    friend State AbslHashValue(State state, const Item& item) {
      return State::combine(std::move(state), item.is_step, item.index);
    }
  };
  using Items = std::vector<Item>;
  struct Arm {
    std::vector<uint32_t> cases;
    Items items;
  };
  struct Choice {
    enum class Kind : uint8_t {
      kVariable,  // An arm for each group of cases that a run can have.
      kLoop,      // One arm, which runs once or more.
      kOptional,  // One arm, which runs or not.
    };
    Kind kind = Kind::kVariable;
    uint32_t number = 0;  // Of the variable or loop.
    std::vector<Arm> arms;
  };

  Items items;
  std::vector<Choice> choices;  // Each uses only earlier ones.
  bool retreated = false;
  bool never_passes = false;  // No run passes the checks, so some of them were ignored.
};

struct GuardedStep {
  Formulas::Id runs = Formulas::kTrue;
  uint32_t loop = 0;  // The one in which it chooses anew what it runs, or 0.
};

Diagram BuildDiagram(std::span<const GuardedStep> steps, const Checks& checks,
                     const Variables& variables, Formulas& formulas, const Limits& limits);

}  // namespace wfsearch::analysis
