// What the readers of one file's processes share.

#pragma once

#include "indexer/languages/cwl/outline.h"
#include "indexer/languages/javascript/translator.h"

namespace wfsearch::cwl {

struct Context {
  // The functions that the `expressionLib` of a process declares.
  js::Library LibraryOf(const Process& process);
  // The value of a field that may hold an expression.
  js::Value Evaluate(const Place& field, const js::Scope& scope, js::Operations& operations,
                     bool is_condition = false);

  Outlines& outlines;
  const Outline& outline;
  Salad& salad;
  flow::Terms& terms;
  js::Budget budget;
};

}  // namespace wfsearch::cwl
