#include "indexer/languages/galaxy/parameters.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::galaxy {
namespace {

using flow::Term;
using js::Type;
using Inputs = std::map<std::string, js::Value>;

constexpr size_t kLargestTable = 256;

bool IsBlank(const Value& value) {
  return value.is_null() || (value.is_string() && value.text.empty());
}

Type Selected(const Value& type) { return TypeNamed(type.is_null() ? "text" : type.text); }

// Nothing if Galaxy would have to convert it.
std::optional<js::Value> Given(const Inputs& inputs, const std::string& name, const Type& type) {
  const auto found = inputs.find(name);
  if (found == inputs.end()) return std::nullopt;
  const js::Value& value = found->second;
  if (!value.type.Is(type.kinds) && value.type.kinds != Type::kAny) return std::nullopt;
  return js::Value{value.term, value.type.kinds == Type::kAny ? type : value.type};
}

// map_param_value: the first row of a table that has the value.
class Mapping {
 public:
  Mapping(js::Operations& operations, const Value& state, Term blank_is_null)
      : operations_(operations),
        terms_(operations.terms()),
        state_(state),
        from_(Selected(state["input_param_type"]["type"])),
        to_(Selected(state["output_param_type"])),
        blank_is_null_(blank_is_null) {}

  std::optional<js::Value> Apply(const Inputs& inputs) {
    const bool is_computed = std::ranges::any_of(inputs | std::views::keys, [](const auto& name) {
      return name.starts_with("input_param_type|mappings") || name.starts_with("unmapped|");
    });
    const std::optional<js::Value> value = Given(inputs, "input_param_type|input_param", from_);
    const Value& rows = state_["input_param_type"]["mappings"];
    if (is_computed || !value || !state_["input_param_type"].is_map() ||
        from_.kinds == Type::kAny || to_.kinds == Type::kAny || rows.is_scalar() || rows.is_map() ||
        rows.items.size() > kLargestTable)
      return std::nullopt;
    std::optional<js::Value> result = Unmapped(*value);
    for (const Value& row : std::views::reverse(rows.items)) {
      const Term matches = Matches(value->term, row["from"]);
      const std::optional<js::Value> to = Result(row["to"]);
      if (!result || !row.is_map() || matches == nullptr || !to) return std::nullopt;
      result = operations_.Choose(matches, *to, *result);
    }
    return result;
  }

 private:
  Term Matches(Term value, const Value& from) {
    const Term is_unset = terms_.Not(terms_.Defined(value));
    if (IsBlank(from)) {
      const Term is_empty = terms_.Equal(value, terms_.Text(""));
      return terms_.Select(blank_is_null_, terms_.Or(is_unset, is_empty),
                           from.is_null() ? is_unset : is_empty);
    }
    const std::optional<js::Value> constant = Constant(operations_, from, from_);
    return constant ? terms_.Equal(value, constant->term) : nullptr;
  }

  std::optional<js::Value> Result(const Value& to) {
    if (!to_.Is(Type::kBoolean)) {
      if (IsBlank(to) && to_.Is(Type::kText))
        return operations_.Choose(blank_is_null_, operations_.Null(), operations_.Text(""));
      return Constant(operations_, to, to_);
    }
    // The field is text, and the tool takes all other text for true.
    if (to.is_map() || to.is_list() || to.type == Value::Type::kNumber) return std::nullopt;
    return js::Operations::Boolean(
        terms_.Boolean(!IsBlank(to) && to.text != "false" && to.text != "False"));
  }

  std::optional<js::Value> Unmapped(const js::Value& value) {
    const Value& unmapped = state_["unmapped"];
    const Value& action = unmapped["on_unmapped"];
    if (action.text == "default") return Result(unmapped["default_value"]);
    // Steps that do not wait for the failed job still run, so the run is not ruled out.
    if (action.text == "fail") return operations_.Null();
    if (unmapped.is_scalar() || (!action.is_null() && action.text != "input")) return std::nullopt;
    if (to_.Is(Type::kBoolean)) {
      Term truth = operations_.Truthy(value);
      for (const char* no : {"false", "False"}) {
        if (from_.Is(Type::kText))
          truth = terms_.And(truth, terms_.Not(terms_.Equal(value.term, terms_.Text(no))));
      }
      return js::Operations::Boolean(truth);
    }
    if (from_.kinds == to_.kinds && (from_.whole || !to_.whole)) return value;
    return std::nullopt;
  }

  js::Operations& operations_;
  flow::Terms& terms_;
  const Value& state_;
  Type from_;
  Type to_;
  Term blank_is_null_;
};

// pick_value: the first value that is not null.
std::optional<js::Value> Pick(js::Operations& operations, const Value& state,
                              const Inputs& inputs) {
  const Value& choice = state["style_cond"]["type_cond"];
  const Type type = TypeNamed(choice["param_type"].text);
  const std::vector<Value>& rows = choice["pick_from"].items;
  const auto value_of = [&](const std::string& name, const Value& written) {
    const std::string link = "style_cond|type_cond|" + name;
    if (inputs.contains(link)) return Given(inputs, link, type);
    return written.is_null() ? operations.Null() : Constant(operations, written, type);
  };
  // Format 2 may connect more rows than its state has.
  const size_t count = rows.size() + inputs.size();
  if (!choice.is_map() || count > kLargestTable) return std::nullopt;
  std::optional<js::Value> picked = operations.Null();
  if (state["style_cond"]["pick_style"].text == "first_or_default") {
    const Value& fallback = choice["default_value"];
    picked = value_of("default_value", fallback);
    // An unset field of this kind may be false, or empty text.
    if (picked && picked->type.Is(Type::kNull)) return std::nullopt;
  }
  for (size_t i = count; i-- > 0;) {
    const std::optional<js::Value> value = value_of(fmt::format("pick_from_{}|value", i),
                                                    i < rows.size() ? rows[i]["value"] : Value());
    if (!value || !picked) return std::nullopt;
    picked = operations.OrElse(*value, *picked);
  }
  return picked;
}

}  // namespace

Type TypeNamed(std::string_view name) {
  if (name == "text" || name == "string") return {Type::kText | Type::kNull};
  if (name == "integer" || name == "int" || name == "long")
    return {.kinds = Type::kNumber | Type::kNull, .whole = true};
  if (name == "float" || name == "double") return {Type::kNumber | Type::kNull};
  return name == "boolean" ? Type{Type::kBoolean | Type::kNull} : Type();
}

std::optional<js::Value> Constant(js::Operations& operations, const Value& value,
                                  const Type& type) {
  if (!value.is_scalar() || value.text.size() > limits::kIdBytes) return std::nullopt;
  const bool is_free = type.kinds == Type::kAny;
  if (is_free ? value.is_string() : type.Is(Type::kText)) {
    // YAML has forgotten whether an unquoted Boolean was spelt True or true.
    if (value.type == Value::Type::kBoolean) return std::nullopt;
    return operations.Text(value.text);
  }
  if (is_free ? value.type == Value::Type::kBoolean : type.Is(Type::kBoolean)) {
    // Galaxy reads YAML 1.1.
    const std::string word = AsciiLower(value.text);
    const bool is_true = word == "true" || word == "yes" || word == "on";
    if (!is_true && word != "false" && word != "no" && word != "off") return std::nullopt;
    return js::Operations::Boolean(operations.terms().Boolean(is_true));
  }
  const std::optional<double> number = NumberIn(value.text);
  if (!number || (type.whole && *number != std::trunc(*number))) return std::nullopt;
  return operations.Number(*number);
}

bool GivesOneValue(const Step& step) {
  if (step.kind == Step::Kind::kPick) return step.state["mode"].text != "all_non_null";
  const std::string& tool = step.tool;
  return tool == kMapTool || tool == kPickTool || tool == kReadTool ||
         tool == "compose_text_param" || tool == "calculate_numeric_param";
}

js::Value OutputOfTool(js::Operations& operations, const Step& step, std::string_view output,
                       const Inputs& inputs, Term blank_is_null) {
  std::optional<js::Value> value;
  Type type;
  if (step.kind == Step::Kind::kPick && GivesOneValue(step) && inputs.size() <= kLargestTable) {
    value = operations.Null();
    for (size_t i = kLargestTable; i-- > 0;) {
      if (const auto input = inputs.find(fmt::format("input_{}", i)); input != inputs.end())
        value = operations.OrElse(input->second, *value);
    }
  } else if (step.tool == kMapTool) {
    value = Mapping(operations, step.state, blank_is_null).Apply(inputs);
    type = TypeNamed(step.state["output_param_type"].text);
  } else if (step.tool == kPickTool) {
    value = Pick(operations, step.state, inputs);
  } else if (step.tool == kReadTool) {
    type = TypeNamed(step.state["param_type"].text).NotNull();
  }
  if (value) return {value->term, value->type.OrNull()};
  const std::string shown = !step.label.empty() ? step.label
                            : step.tool.empty() ? std::string(output)
                                                : "output of " + step.tool;
  return {operations.Unknown(shown, type).term, type.OrNull()};
}

}  // namespace wfsearch::galaxy
