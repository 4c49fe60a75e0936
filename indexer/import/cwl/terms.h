// What is known of a JavaScript value before a run, and the guards that test it.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "indexer/import/guard.h"

namespace wfsearch::cwl {

// kNull is the type of the literal alone; kUnknown covers files, arrays, records and unions.
enum class Type : uint8_t { kUnknown, kNull, kBoolean, kNumber, kString };

struct Literal {
  static Literal Null() { return {Type::kNull, flow::Constant::Null()}; }
  static Literal Boolean(bool value) { return {Type::kBoolean, flow::Constant::Boolean(value)}; }
  static Literal Number(const std::string& written);
  static Literal String(const std::string& text);

  Type type = Type::kNull;
  flow::Constant constant;
};

struct Term {
  static Term Of(const Literal& literal);

  std::string key;  // Terms with one key have one value.
  std::string text;
  Type type = Type::kUnknown;
  bool may_be_null = true;
  bool may_be_undefined = true;
  bool varies = false;  // From one item of a scatter to the next.
  std::optional<Literal> literal;
  std::optional<Literal> default_value;
  std::optional<flow::Guard> truth;  // When it is truthy, if that follows from its parts.
  // With a step input's default, the value is `*source`, or `fallback` if that is null.
  std::shared_ptr<const Term> source;
  Literal fallback;
};

// Hands out the short keys of one workflow.
class Keys {
 public:
  std::string For(const std::string& description) {
    return std::to_string(numbers_.try_emplace(description, numbers_.size()).first->second);
  }
  std::string Unique() { return "?" + std::to_string(unique_++); }

 private:
  std::map<std::string, size_t> numbers_;
  size_t unique_ = 0;
};

// `text`, cut to a length fit for a condition.
std::string Excerpt(std::string_view text);

flow::Guard IsTruthy(const Term& term);
// `term === literal` if `strict`, else `term == literal`. Nothing if no formula says just that.
std::optional<flow::Guard> IsEqual(const Term& term, const Literal& literal, bool strict);

}  // namespace wfsearch::cwl
