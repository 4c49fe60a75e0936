#include "indexer/languages/argo/helm_functions.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::argo::helm {
namespace {

using Type = Value::Type;
using Arguments = std::span<const Data>;

// No function makes a text much longer than this from shorter ones.
constexpr size_t kLongest = 4 * limits::kMiB;

double NumberOf(const Value& value) { return std::strtod(value.text.c_str(), nullptr); }

size_t CountOf(const Value& value, size_t most) {
  const double number = NumberOf(value);
  return number > 0 ? static_cast<size_t>(std::min(number, static_cast<double>(most))) : 0;
}

Data NumberData(double number) {
  return DataOf({.type = Type::kNumber, .text = fmt::format("{}", number)});
}

std::string Quote(const std::string& text) {
  return '"' +
         absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"\"", "\\\""}, {"\n", "\\n"}, {"\t", "\\t"}}) +
         '"';
}

std::string ToJson(const Value& value) {
  if (value.is_string()) return Quote(value.text);
  if (!value.is_list() && !value.is_map()) return value.is_null() ? "null" : value.text;
  const std::string members =
      absl::StrJoin(value.items, ", ", [&](std::string* out, const Value& item) {
        *out += (value.is_map() ? Quote(item.key) + ": " : "") + ToJson(item);
      });
  return value.is_map() ? "{" + members + "}" : "[" + members + "]";
}

// The outermost level is in block style, so that it can go among members that are written out.
std::string ToYaml(const Value& value) {
  std::string lines;
  for (const Value& item : value.items)
    lines += (value.is_map() ? Quote(item.key) + ": " : "- ") + ToJson(item) + "\n";
  return lines.empty() ? ToJson(value) : lines.substr(0, lines.size() - 1);
}

std::string Replace(const std::string& text, const std::string& part, const std::string& with) {
  const bool fits = !part.empty() && text.size() / part.size() * with.size() <= 16 * kLongest;
  return fits ? absl::StrReplaceAll(text, {{part, with}}) : text;
}

std::string Printf(std::string_view format, Arguments values) {
  std::string text;
  for (size_t next = 0; !format.empty();) {
    const size_t start = std::min(format.find('%'), format.size());
    text += format.substr(0, start);
    const size_t verb = format.find_first_not_of("-+# .0123456789", start + 1);
    if (verb == std::string_view::npos) break;
    if (format[verb] == '%') {
      text += '%';
    } else if (next < values.size()) {
      const std::string value = Print(*values[next++]);
      text += format[verb] == 'q' ? Quote(value) : value;
    }
    format.remove_prefix(verb + 1);
  }
  return text;
}

std::optional<bool> Test(std::string_view name, Arguments arguments) {
  const Value& first = *arguments.front();
  const Value& last = *arguments.back();
  const auto is_first = [&](const Data& other) { return other->text == first.text; };
  if (name == "not" || name == "empty") return !IsTrue(first);
  if (name == "eq" || name == "ne")
    return std::ranges::any_of(arguments.subspan(1), is_first) == (name == "eq");
  if (name == "lt" || name == "ge") return (NumberOf(first) < NumberOf(last)) == (name == "lt");
  if (name == "gt" || name == "le") return (NumberOf(first) > NumberOf(last)) == (name == "gt");
  if (name == "contains") return last.text.find(first.text) != std::string::npos;
  if (name == "hasPrefix") return last.text.starts_with(first.text);
  if (name == "hasSuffix") return last.text.ends_with(first.text);
  if (name == "has") return std::ranges::count(last.items, first.text, &Value::text) > 0;
  if (name == "hasKey") return std::ranges::count(first.items, last.text, &Value::key) > 0;
  return std::nullopt;
}

std::optional<std::string> MakeText(std::string_view name, Arguments arguments) {
  const Value& first = *arguments.front();
  const Value& last = *arguments.back();
  if (name == "toYaml") return ToYaml(last);
  if (name == "toJson" || name == "toRawJson" || name == "toPrettyJson") return ToJson(last);
  if (name == "printf") return Printf(first.text, arguments.subspan(1));
  std::string text;
  if (name == "print" || name == "cat") {
    for (const Data& part : arguments)
      text += (name == "cat" && !text.empty() ? " " : "") + Print(*part);
    return text;
  }
  if (name == "join") {
    for (const Value& item : last.items) {
      if (text.size() < kLongest) text += (text.empty() ? "" : first.text) + Print(item);
    }
    return text;
  }
  text = Print(last);
  if (name == "quote") return Quote(text);
  if (name == "squote") return "'" + text + "'";
  if (name == "lower") return AsciiLower(text);
  if (name == "upper") return absl::AsciiStrToUpper(text);
  if (name == "trim") return std::string(Trim(text));
  if (name == "trunc" && NumberOf(first) >= 0) return text.substr(0, CountOf(first, text.size()));
  if (name == "trimPrefix" && text.starts_with(first.text)) return text.substr(first.text.size());
  if (name == "trimSuffix" && text.ends_with(first.text))
    return text.substr(0, text.size() - first.text.size());
  if (name == "replace" && arguments.size() == 3)
    return Replace(text, first.text, arguments[1]->text);
  if (name != "indent" && name != "nindent") return std::nullopt;
  const std::string margin(CountOf(first, 100), ' ');
  return (name == "nindent" ? "\n" : "") + margin + Replace(text, "\n", "\n" + margin);
}

Data Index(Arguments arguments) {
  Data found = arguments.front();
  for (const Data& key : arguments.subspan(1)) {
    const size_t place = CountOf(*key, found->items.size());
    found = found->is_list() && place < found->items.size() ? Data(found, &found->items[place])
                                                            : Member(found, key->text);
  }
  return found;
}

Data MakeList(std::string_view name, Arguments arguments) {
  Value list{.type = Type::kList};
  if (name == "list" || name == "tuple") {
    for (const Data& item : arguments) list.items.push_back(*item);
  } else if (name == "until" && arguments.size() == 1) {
    for (size_t i = 0; i < CountOf(*arguments[0], 1000); ++i)
      list.items.push_back(*NumberData(static_cast<double>(i)));
  } else if (name == "splitList" && arguments.size() == 2) {
    for (const auto part :
         absl::StrSplit(arguments[1]->text, absl::MaxSplits(arguments[0]->text, 1000)))
      list.items.push_back({.type = Type::kString, .text = std::string(part)});
  } else {
    return nullptr;
  }
  return DataOf(std::move(list));
}

}  // namespace

Data DataOf(Value value) { return std::make_shared<const Value>(std::move(value)); }

Data TextData(std::string text) { return DataOf({.type = Type::kString, .text = std::move(text)}); }

Data Member(const Data& holder, std::string_view key) { return {holder, &(*holder)[key]}; }

void AddMember(Value& map, std::string key, Value member) {
  map.type = Type::kMap;
  map.items.emplace_back(std::move(member)).key = std::move(key);
}

bool IsTrue(const Value& value) {
  if (value.type == Type::kBoolean) return value.is_true();
  if (value.type == Type::kNumber) return NumberOf(value) != 0;
  return !value.text.empty() || !value.items.empty();
}

std::string Print(const Value& value) {
  return value.is_list() || value.is_map() ? ToJson(value) : value.is_null() ? "" : value.text;
}

Data Apply(std::string_view function, Arguments arguments) {
  if (Data list = MakeList(function, arguments)) return list;
  if (function == "dict") {
    Value map{.type = Type::kMap};
    for (size_t i = 1; i < arguments.size(); i += 2)
      AddMember(map, arguments[i - 1]->text, *arguments[i]);
    return DataOf(std::move(map));
  }
  if (arguments.empty() || function == "lookup" || function == "fail") return DataOf({});
  const Value& first = *arguments.front();
  const Data& last = arguments.back();
  if (function == "index" || function == "get") return Index(arguments);
  if (function == "default") return IsTrue(*last) ? last : arguments.front();
  if (function == "ternary" && arguments.size() == 3) return arguments[IsTrue(*last) ? 0 : 1];
  if (function == "and" || function == "or" || function == "coalesce") {
    const auto decisive = std::ranges::find_if(
        arguments, [&](const Data& value) { return IsTrue(*value) != (function == "and"); });
    return decisive == arguments.end() ? last : *decisive;
  }
  if (function == "len")
    return NumberData(static_cast<double>(first.items.size() + first.text.size()));
  if (function == "add1") return NumberData(NumberOf(first) + 1);
  if (function == "add") return NumberData(NumberOf(first) + NumberOf(*last));
  if (function == "sub") return NumberData(NumberOf(first) - NumberOf(*last));
  if (const std::optional<bool> holds = Test(function, arguments))
    return DataOf({.type = Type::kBoolean, .text = *holds ? "true" : "false"});
  std::optional<std::string> text = MakeText(function, arguments);
  return text ? TextData(*std::move(text)) : last;
}

}  // namespace wfsearch::argo::helm
