// How a Setting's `value` keeps its type, as an inputs file needs it.
//
// What reads as JSON is JSON, and all else is plain text. So `3` is a number, `"3"` and `hisat2`
// are texts, and `["a"]` is a list. The item of a kAdd or kRemove is plain in a text that is split
// at commas, `["vep"]` in a real list, and `["vep", ";"]` with another separator.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

struct SettingValue {
  enum class Type : uint8_t { kText, kLiteral, kList };

  static SettingValue Read(std::string_view stored);
  std::string Stored() const;
  std::string Json() const;
  // As a command line has it: a text is itself, and all else is JSON.
  std::string Plain() const { return type == Type::kList ? Json() : text; }
  bool Is(std::string_view literal) const { return type == Type::kLiteral && text == literal; }
  friend bool operator==(const SettingValue&, const SettingValue&) = default;

  Type type = Type::kText;
  std::string text;  // Of a literal, its JSON: a number, a Boolean, null or an object.
  std::vector<SettingValue> items;
};

struct SettingItem {
  static SettingItem Read(std::string_view stored);
  std::string Stored() const;

  SettingValue value;
  std::optional<std::string> separator;  // None in a real list.
};

// In quotes. Whatever could upset a terminal is escaped.
std::string JsonText(std::string_view text);

}  // namespace wfsearch
