// Groovy's operators and methods, as terms.

#pragma once

#include <absl/functional/function_ref.h>

#include <span>
#include <string_view>

#include "common/steps/term.h"

namespace wfsearch::nextflow {

flow::Term Truth(flow::Terms& terms, flow::Term value);
flow::Term AsText(flow::Terms& terms, flow::Term value);

// Whether `holds` for whichever arm its Selects take. False too if there are very many.
bool EveryArm(flow::Term term, absl::FunctionRef<bool(flow::Term)> holds);
// Whether it surely is a list.
bool IsList(flow::Term term);

// These give null for what is not known to depend on its operands alone.
flow::Term NumberOf(flow::Terms& terms, std::string_view literal);
flow::Term Unary(flow::Terms& terms, std::string_view op, flow::Term operand);
flow::Term Binary(flow::Terms& terms, std::string_view op, flow::Term left, flow::Term right);
// The first of `operands` is the object.
flow::Term PureMethod(flow::Terms& terms, std::string_view name,
                      std::span<const flow::Term> operands);
flow::Term IsInstance(flow::Terms& terms, flow::Term value, std::string_view type);
// Whether `case label:` takes the subject.
flow::Term IsCase(flow::Terms& terms, flow::Term subject, flow::Term label);
// What the object is after a method that changes it.
flow::Term Changed(flow::Terms& terms, std::string_view name, std::span<const flow::Term> operands);

bool ChangesItsObject(std::string_view method);
// Whether it changes this list or map, though it leaves a text or a channel as it is.
bool ChangesCollection(std::string_view method, std::span<const flow::Term> operands);

}  // namespace wfsearch::nextflow
