// How govaluate and expr compare values, once Argo has put text in place of the tags.

#pragma once

#include <cstdint>
#include <string_view>

#include "common/steps/term.h"

namespace wfsearch::argo {

struct Typed {
  enum class Type : uint8_t {
    kText,
    kBare,     // A text that govaluate reads again: as a number, a Boolean, or else a word.
    kCounter,  // Likewise, but it is a whole number in its shortest form, such as an exit code.
    kNumber,
    kBoolean,
    kAny,  // Of a type that only a run can tell.
  };

  bool is_bare() const { return type == Type::kBare || type == Type::kCounter; }

  flow::Term term = nullptr;
  Type type = Type::kAny;
};

// Whether govaluate reads these characters, left bare, as something other than a string.
bool LooksTyped(std::string_view text);

flow::Term Truth(flow::Terms& terms, Typed value);
// The text that takes the place of a tag with this value.
flow::Term Printed(flow::Terms& terms, Typed value);
// Null unless it is a number whenever the expression is valid.
flow::Term AsNumber(flow::Terms& terms, Typed value);

// Of two texts. `"run-" + x == "run-a"` becomes a test of x.
flow::Term SameText(flow::Terms& terms, flow::Term left, flow::Term right);
flow::Term AreEqual(flow::Terms& terms, Typed left, Typed right);
flow::Term IsLess(flow::Terms& terms, Typed left, Typed right, bool or_equal);

}  // namespace wfsearch::argo
