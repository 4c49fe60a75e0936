#include "indexer/languages/cwl/context.h"

namespace wfsearch::cwl {

js::Library Context::LibraryOf(const Process& process) {
  js::Library library;
  const Place requirement = Requirement(salad, process.place, "InlineJavascriptRequirement");
  for (const Place& source : salad.Items(salad.Get(requirement, "expressionLib")))
    library.Add(source->text);
  return library;
}

js::Value Context::Evaluate(const Place& field, const js::Scope& scope, js::Operations& operations,
                            bool is_condition) {
  if (field->type == Value::Type::kBoolean)
    return js::Operations::Boolean(terms.Boolean(field->is_true()));
  if (!field->is_string()) return operations.Unknown(field->key);
  const bool was_spent = budget.IsSpent();
  const StatusOr<js::Value> value = js::Translate(field->text, scope, operations, budget);
  if (budget.IsSpent() && !was_spent)
    salad.Warn(field.line, "the file's expressions are too long; the rest are treated as unknown");
  if (value.ok()) return *value;
  if (is_condition) {
    salad.Refuse(field.line, Message(value.status()));
  } else {
    salad.Warn(field.line, Message(value.status()) + ", so it is treated as unknown");
  }
  return operations.Unknown(field->key);
}

}  // namespace wfsearch::cwl
