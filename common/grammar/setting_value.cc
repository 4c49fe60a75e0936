#include "common/grammar/setting_value.h"

#include <absl/strings/str_join.h>
#include <fmt/format.h>
#include <simdjson.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using Type = SettingValue::Type;

SettingValue ValueOf(simdjson::dom::element element) {
  if (element.is_string()) return {Type::kText, std::string(element.get_string().value_unsafe())};
  if (element.is_array()) {
    SettingValue list{Type::kList};
    const simdjson::dom::array items = element.get_array().value_unsafe();
    for (const simdjson::dom::element item : items) list.items.push_back(ValueOf(item));
    return list;
  }
  if (!element.is_object()) return {Type::kLiteral, simdjson::minify(element)};
  std::vector<std::string> members;
  const simdjson::dom::object object = element.get_object().value_unsafe();
  for (const auto [key, value] : object)
    members.push_back(JsonText(key) + ": " + ValueOf(value).Json());
  return {Type::kLiteral, "{" + absl::StrJoin(members, ", ") + "}"};
}

}  // namespace

SettingValue SettingValue::Read(std::string_view stored) {
  if (stored == "true" || stored == "false" || stored == "null")
    return {Type::kLiteral, std::string(stored)};
  if (stored.find_first_of("\"[{-0123456789") == 0) {
    thread_local simdjson::dom::parser parser;
    simdjson::dom::element element;
    if (parser.parse(stored.data(), stored.size()).get(element) == simdjson::SUCCESS)
      return element.is_number() ? SettingValue{Type::kLiteral, std::string(Trim(stored))}
                                 : ValueOf(element);
  }
  return {Type::kText, std::string(stored)};
}

std::string SettingValue::Stored() const {
  return type == Type::kText && Printable(text) == text && Read(text) == *this ? text : Json();
}

std::string SettingValue::Json() const {
  if (type != Type::kList) return type == Type::kText ? JsonText(text) : text;
  const auto add = [](std::string* out, const SettingValue& item) { *out += item.Json(); };
  return "[" + absl::StrJoin(items, ", ", add) + "]";
}

SettingItem SettingItem::Read(std::string_view stored) {
  SettingValue value = SettingValue::Read(stored);
  if (value.items.empty()) return {std::move(value), ","};
  return {value.items[0],
          value.items.size() > 1 ? std::optional(value.items[1].text) : std::nullopt};
}

std::string SettingItem::Stored() const {
  if (separator == ",") return value.Stored();
  SettingValue list{.type = Type::kList, .items = {value}};
  if (separator) list.items.push_back({Type::kText, *separator});
  return list.Json();
}

std::string JsonText(std::string_view text) {
  std::string json = "\"";
  if (std::ranges::all_of(text,
                          [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; }))
    return std::move(json.append(text).append(1, '"'));
  for (const char32_t code : CodePoints(text)) {
    if (code == '"' || code == '\\') json += '\\';
    if (code >= ' ' && code <= '~') {
      json += static_cast<char>(code);
      continue;
    }
    std::string bytes;
    AppendUtf8(code, bytes);
    const bool is_harmless = code > 0xffff || (code > '~' && Printable(bytes) == bytes);
    json += is_harmless ? bytes : fmt::format("\\u{:04x}", static_cast<uint32_t>(code));
  }
  return json + '"';
}

}  // namespace wfsearch
