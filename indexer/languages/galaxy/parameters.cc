#include "indexer/import/galaxy/mapping.h"

#include <charconv>

#include "common/text/unicode.h"
#include "indexer/import/guard.h"

namespace wfsearch::galaxy {
namespace {

// Values are copied into every guard that tests them.
constexpr size_t kLongestValue = 512;

template <typename Number>
bool IsNumber(std::string_view text) {
  Number number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

// How the tool makes a Boolean of a value.
std::string_view AsBoolean(std::string_view value, Type type) {
  const bool zero = (type == Type::kInteger || type == Type::kFloat) && value == "0";
  const bool no = zero || value.empty() || value == kUnset || value == "false" || value == "False";
  return no ? "false" : "true";
}

std::optional<std::string> Literal(const Value& value, Type type) {
  // YAML has forgotten whether an unquoted Boolean was spelt True or true.
  const bool respelt = value.type == Value::Type::kBoolean && type == Type::kText;
  if (value.is_map() || value.is_list() || respelt) return std::nullopt;
  return Spelling(value.text, type);
}

std::optional<std::string> Result(const Value& value, Type type) {
  if (type != Type::kBoolean || value.is_map() || value.is_list()) return Literal(value, type);
  return std::string(AsBoolean(value.text, Type::kText));
}

Type SelectedType(const Value& value) {
  return value.is_null() ? Type::kText : TypeNamed(value.text);
}

bool ReadUnmapped(const Value& unmapped, Mapping& mapping) {
  if (!unmapped.is_null() && !unmapped.is_map()) return false;
  const Value& action = unmapped["on_unmapped"];
  if (action.is_null() || action.text == "input")
    return mapping.to == mapping.from || mapping.to == Type::kBoolean;
  if (action.text == "fail") {
    mapping.unmapped = Mapping::Unmapped::kFail;
    return true;
  }
  std::optional<std::string> value = Result(unmapped["default_value"], mapping.to);
  if (action.text != "default" || !value) return false;
  mapping.unmapped = Mapping::Unmapped::kDefault;
  mapping.default_value = *std::move(value);
  return true;
}

}  // namespace

Type TypeNamed(std::string_view name) {
  if (name == "text" || name == "string") return Type::kText;
  if (name == "integer" || name == "int" || name == "long") return Type::kInteger;
  if (name == "float" || name == "double") return Type::kFloat;
  return name == "boolean" ? Type::kBoolean : Type::kUnknown;
}

std::optional<std::string> Spelling(std::string_view text, Type type) {
  if (text.size() > kLongestValue) return std::nullopt;
  if (type == Type::kText) return std::string(text);
  if (type == Type::kBoolean) {
    std::string lower = AsciiLower(text);
    if (lower == "true" || lower == "false") return lower;
  }
  if ((type == Type::kInteger && IsNumber<int64_t>(text)) ||
      (type == Type::kFloat && IsNumber<double>(text))) {
    return flow::Constant::Number(std::string(text)).value;
  }
  return std::nullopt;
}

std::optional<Mapping> Mapping::Of(const Value& state) {
  const Value& input = state["input_param_type"];
  Mapping mapping{.from = SelectedType(input["type"]),
                  .to = SelectedType(state["output_param_type"])};
  if (!input.is_map() || mapping.from == Type::kUnknown || mapping.to == Type::kUnknown ||
      !ReadUnmapped(state["unmapped"], mapping)) {
    return std::nullopt;
  }
  const Value& cases = input["mappings"];
  if (!cases.is_null() && !cases.is_list()) return std::nullopt;
  for (const Value& entry : cases.items) {
    std::optional<std::string> from = Literal(entry["from"], mapping.from);
    std::optional<std::string> to = Result(entry["to"], mapping.to);
    if (!entry.is_map() || !from || !to) return std::nullopt;
    mapping.cases.try_emplace(*std::move(from), *std::move(to));  // The first match wins.
  }
  return mapping;
}

std::optional<std::string_view> Mapping::Apply(std::string_view value) const {
  if (const auto found = cases.find(value); found != cases.end()) return found->second;
  if (unmapped == Unmapped::kFail) return std::nullopt;
  if (unmapped == Unmapped::kDefault) return default_value;
  return to == Type::kBoolean ? AsBoolean(value, from) : value;
}

}  // namespace wfsearch::galaxy
