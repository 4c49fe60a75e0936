#include "indexer/languages/galaxy/inputs.h"

#include <algorithm>

namespace wfsearch::galaxy {

using js::Type;

std::string InputName(const Workflow& workflow, size_t number) {
  const std::string& label = workflow.steps[number].label;
  const auto found = workflow.by_label.find(label);
  const bool is_own = found != workflow.by_label.end() && found->second == number;
  // A label can be a number too.
  std::string name = is_own ? label : std::to_string(number);
  while (!is_own && workflow.by_label.contains(name)) name.insert(name.begin(), '0');
  return name;
}

flow::Input DeclareInput(js::Operations& operations, const Workflow& workflow, size_t number) {
  const Step& step = workflow.steps[number];
  const Type type = TypeNamed(step.type);
  flow::Input input{.name = InputName(workflow, number),
                    .shown = step.label.empty() ? fmt::format("input {}", number + 1) : step.label,
                    .domain = (step.optional ? type : type.NotNull()).ToDomain()};
  if (step.kind == Step::Kind::kDataset) input.type = steps::ParameterType::kFile;
  if (step.kind == Step::Kind::kCollection) input.type = steps::ParameterType::kList;
  const auto told = std::ranges::find(step.keywords, Field::kDescription, &Keyword::field);
  if (told != step.keywords.end()) input.description = told->text;
  if (step.optional) input.default_value = operations.Null().term;
  if (!step.default_value.is_null())
    input.default_value = DefaultOf(operations, step.default_value, type, input.shown).term;
  for (const Value& option : step.restrictions.items) {
    const auto choice = Constant(operations, option.is_map() ? option["value"] : option, type);
    if (!choice) {
      input.domain.choices.clear();
      break;
    }
    input.domain.choices.push_back(choice->term);
  }
  return input;
}

std::optional<size_t> FindInput(const Workflow& callee, const std::string& name, const Link& link) {
  const auto find = [&](const StepNumbers& numbers, const std::string& key) {
    const auto found = numbers.find(key);
    return found != numbers.end() && callee.steps[found->second].is_input()
               ? std::optional(found->second)
               : std::nullopt;
  };
  if (const std::optional<size_t> input = find(callee.by_label, name)) return input;
  // One without a label is called "2:Input parameter".
  return find(callee.by_id, link.inner_id.empty() ? name.substr(0, name.find(':')) : link.inner_id);
}

flow::Argument ArgumentFor(js::Operations& operations, const Workflow& callee, size_t number,
                           const Link& link, js::Value value) {
  const Step& input = callee.steps[number];
  const Type type = TypeNamed(input.type);
  if (link.sources.empty()) value = DefaultOf(operations, link.default_value, type, input.label);
  // What Galaxy makes of a value of another type is not followed.
  if (value.type.kinds != Type::kAny && !value.type.Is(type.kinds))
    value = operations.Unknown(input.label, type);
  if (!input.default_value.is_null()) {
    const js::Value fallback = DefaultOf(operations, input.default_value, type, input.label);
    value = MaybeDefault(operations, value, fallback, input.label);
  }
  return {InputName(callee, number), value.term};
}

js::Value DefaultOf(js::Operations& operations, const Value& written, const Type& type,
                    std::string_view name) {
  const std::optional<js::Value> constant = Constant(operations, written, type);
  return constant ? *constant
                  : operations.Unknown(fmt::format("the default {}", name), type.NotNull());
}

js::Value MaybeDefault(js::Operations& operations, const js::Value& value,
                       const js::Value& fallback, std::string_view name) {
  const js::Value applies =
      operations.Unknown(fmt::format("the default replaces null for {}", name), {Type::kBoolean});
  return operations.OrElse(value, operations.Choose(applies.term, fallback, operations.Null()));
}

}  // namespace wfsearch::galaxy
