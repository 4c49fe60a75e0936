// One tree for JSON and YAML documents, with the line of every value.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch {

struct Value {
  enum class Type : uint8_t { kNull, kBoolean, kNumber, kString, kList, kMap };

  bool is_null() const { return type == Type::kNull; }
  bool is_string() const { return type == Type::kString; }
  bool is_list() const { return type == Type::kList; }
  bool is_map() const { return type == Type::kMap; }
  bool is_scalar() const { return !is_null() && !is_list() && !is_map(); }
  bool is_true() const { return type == Type::kBoolean && text == "true"; }

  // A null value if this is not a map or lacks the key, so look-ups can be chained.
  const Value& operator[](std::string_view name) const {
    static const Value kAbsent;
    for (auto item = items.rbegin(); is_map() && item != items.rend(); ++item) {
      if (item->key == name) return *item;
    }
    return kAbsent;
  }

  Type type = Type::kNull;
  bool is_plain = false;     // A YAML scalar with no quotes or tag.
  uint32_t line = 0;         // For a member of a map, that of its key.
  std::string key;           // Set on the members of a map.
  std::string text;          // Of a scalar: a number as written, a Boolean as true or false.
  std::vector<Value> items;  // Of a list or a map, in order.
};

// The finite number that `text` spells in YAML 1.2, such as 1e3, 0x10, 0o17 or 1_000.
std::optional<double> NumberIn(std::string_view text);

// Errors start with `path` and the line. `text` is UTF-8.
StatusOr<Value> ParseJson(std::string_view path, std::string_view text);
// One value for each document. Aliases and merge keys are expanded. JSON is read too.
StatusOr<std::vector<Value>> ParseYaml(std::string_view path, std::string_view text);

// The words that only YAML 1.1 takes for Booleans, such as `no`.
std::optional<bool> OlderBooleanOf(const Value& value);

}  // namespace wfsearch
