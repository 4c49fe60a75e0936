// What is known of an expression's value without running anything.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "indexer/import/guard.h"

namespace wfsearch::wdl {

// The value is that of the one case that holds: a constant, or else a subject. So
// `select_first([aligner, "bwa"])` is `aligner` when that is defined, and "bwa" when it is not.
struct Term {
  struct Case {
    flow::Guard when;
    std::optional<flow::Constant> constant;
    flow::Subject subject;
    bool maybe_none = true;
    bool maybe_boolean = true;
  };

  // The term as a whole, for operations that are not understood.
  flow::Subject whole;
  std::vector<Case> cases;
};

// These give the cases of a term.
using Cases = std::vector<Term::Case>;
Cases Known(flow::Constant constant);
Cases Opaque(flow::Subject subject);
Cases Boolean(const flow::Guard& truth);
Cases Choose(const flow::Guard& condition, const Cases& yes, const Cases& no);

flow::Guard IsTrue(const Cases& cases);
flow::Guard IsDefined(const Cases& cases);
flow::Guard IsEqual(const Cases& cases, const flow::Constant& constant);

// The value, if it is always the same.
std::optional<flow::Constant> ConstantOf(const Cases& cases);
// The value when every input is left at its default, if that is known.
std::optional<flow::Constant> DefaultOf(const Cases& cases);

bool Same(const flow::Constant& a, const flow::Constant& b);

}  // namespace wfsearch::wdl
