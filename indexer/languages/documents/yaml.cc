#include <re2/re2.h>
#include <yaml.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

#include "common/base/limits.h"
#include "common/base/one_of.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch {
namespace {

std::string Text(const yaml_char_t* text) {
  return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

bool IsNotFinite(const std::string& text) {
  static const RE2 kSpellings(R"([-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))");
  return text.size() <= 5 && text.find('.') < 2 && RE2::FullMatch(text, kSpellings);
}

// By the core schema of YAML 1.2, so "no" and "on" are strings.
void ResolvePlain(Value& value) {
  const std::string& text = value.text;
  value.is_plain = true;
  if (text.empty() || text == "~" || text == "null" || text == "Null" || text == "NULL") {
    value = {.line = value.line};
  } else if (text == "true" || text == "True" || text == "TRUE" || text == "false" ||
             text == "False" || text == "FALSE") {
    value.type = Value::Type::kBoolean;
    value.text = AsciiLower(text);
  } else if (NumberIn(text) || IsNotFinite(text)) {
    value.type = Value::Type::kNumber;
  }
}

// As in `!!int "3"`.
bool IsTaggedAsNoString(const std::string& tag) {
  return tag == YAML_BOOL_TAG || tag == YAML_INT_TAG || tag == YAML_FLOAT_TAG ||
         tag == YAML_NULL_TAG;
}

// Writes out the characters that are escaped as JSON does it, in two halves. libyaml refuses those.
std::string WithoutSurrogates(std::string_view text) {
  const auto half = [&](size_t at) {
    uint32_t code = 0;
    if (at + 6 > text.size() || text.substr(at, 2) != "\\u") return code;
    const char* end = text.data() + at + 6;
    return std::from_chars(end - 4, end, code, 16).ptr == end && code >> 11 == 0x1b ? code : 0;
  };
  std::string mended;
  for (size_t at = 0; at < text.size();) {
    const uint32_t high = half(at);
    const bool is_pair = high >> 10 == 0x36 && half(at + 6) >> 10 == 0x37;
    const size_t length = is_pair ? 12 : high != 0 ? 6 : text[at] == '\\' ? 2 : 1;
    if (high == 0) {
      mended += text.substr(at, length);
    } else {
      AppendUtf8(is_pair ? 0x10000 + ((high & 0x3ff) << 10 | (half(at + 6) & 0x3ff)) : 0xfffd,
                 mended);
    }
    at += length;
  }
  return mended;
}

// Builds values from libyaml's events, so that limits apply before anything is expanded.
class YamlReader {
 public:
  YamlReader(std::string_view path, std::string_view text) : path_(path), text_(text) {
    yaml_parser_initialize(&parser_);
    yaml_parser_set_input_string(
        &parser_, reinterpret_cast<const unsigned char*>(text.empty() ? "" : text.data()),
        text.size());
  }
  YamlReader(const YamlReader&) = delete;
  YamlReader& operator=(const YamlReader&) = delete;
  ~YamlReader() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  StatusOr<std::vector<Value>> Read() {
    std::vector<Value> documents;
    while (event_.type != YAML_STREAM_END_EVENT) {
      RETURN_IF_ERROR(Next());
      if (event_.type != YAML_DOCUMENT_START_EVENT) continue;
      RETURN_IF_ERROR(Next());
      RETURN_IF_ERROR(ReadValue(documents.emplace_back(), 0));
    }
    return documents;
  }

 private:
  struct Anchor {
    Value value;
    size_t weight;
    size_t height;
  };

  uint32_t line() const { return static_cast<uint32_t>(event_.start_mark.line + 1); }

  Status Next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) != 0) return OkStatus();
    const size_t line = parser_.error == YAML_READER_ERROR
                            ? std::ranges::count(text_.substr(0, parser_.problem_offset), '\n')
                            : parser_.problem_mark.line;
    const std::string problem = parser_.problem == nullptr ? "out of memory" : parser_.problem;
    const bool tab = problem.find("cannot start any token") != std::string::npos;
    return Invalid("{}:{}: invalid YAML: {}{}", path_, line + 1, problem,
                   tab ? ", such as a tab in indentation" : "");
  }

  // For the copies that anchors and aliases make.
  Status ChargeCopy(size_t weight, size_t depth) {
    constexpr size_t kMostCopies = 200'000;
    if ((copied_ += weight) <= kMostCopies) return Charge(weight, depth);
    return Invalid("{}:{}: anchors and aliases expand to more values than the limit of {}", path_,
                   line(), kMostCopies);
  }

  // Text counts too, or a few aliases of one long string would pass.
  Status Charge(size_t weight, size_t depth) {
    deepest_ = std::max(deepest_, depth);
    if (depth > limits::kNesting)
      return Invalid("{}:{}: nested deeper than the limit of {} levels", path_, line(),
                     limits::kNesting);
    if ((weight_ += weight) <= limits::kDocumentNodes) return OkStatus();
    return Invalid("{}:{}: more values than the limit of {}", path_, line(),
                   limits::kDocumentNodes);
  }

  Status ReadValue(Value& value, size_t depth) {
    if (event_.type == YAML_ALIAS_EVENT) {
      const auto anchor = anchors_.find(Text(event_.data.alias.anchor));
      if (anchor == anchors_.end())
        return Invalid("{}:{}: invalid YAML: the alias *{} has no finished anchor before it", path_,
                       line(), Text(event_.data.alias.anchor));
      RETURN_IF_ERROR(ChargeCopy(anchor->second.weight, depth + anchor->second.height));
      value = anchor->second.value;
      return OkStatus();
    }
    const size_t weight_before = weight_;
    const size_t deepest_before = std::exchange(deepest_, 0);
    RETURN_IF_ERROR(Charge(1, depth));
    value.line = line();
    std::string anchor;
    if (event_.type == YAML_SCALAR_EVENT) {
      const auto& scalar = event_.data.scalar;
      anchor = Text(scalar.anchor);
      value.type = Value::Type::kString;
      value.text.assign(reinterpret_cast<const char*>(scalar.value), scalar.length);
      if ((scalar.plain_implicit != 0 && scalar.style == YAML_PLAIN_SCALAR_STYLE) ||
          IsTaggedAsNoString(Text(scalar.tag)))
        ResolvePlain(value);
      RETURN_IF_ERROR(Charge(scalar.length / 64, depth));
    } else {
      const bool is_map = event_.type == YAML_MAPPING_START_EVENT;
      anchor = Text(is_map ? event_.data.mapping_start.anchor : event_.data.sequence_start.anchor);
      value.type = is_map ? Value::Type::kMap : Value::Type::kList;
      RETURN_IF_ERROR(ReadItems(value, depth + 1));
    }
    if (!anchor.empty()) {
      const size_t weight = weight_ - weight_before;
      RETURN_IF_ERROR(ChargeCopy(weight, depth));
      anchors_.insert_or_assign(anchor, Anchor{value, weight, deepest_ - depth});
    }
    deepest_ = std::max(deepest_, deepest_before);
    return OkStatus();
  }

  Status ReadItems(Value& parent, size_t depth) {
    std::vector<Value> merged;
    for (;;) {
      RETURN_IF_ERROR(Next());
      if (event_.type == YAML_MAPPING_END_EVENT || event_.type == YAML_SEQUENCE_END_EVENT) break;
      Value key;
      if (parent.is_map()) {
        RETURN_IF_ERROR(ReadValue(key, depth));
        RETURN_IF_ERROR(Next());
      }
      Value item;
      RETURN_IF_ERROR(ReadValue(item, depth));
      if (key.text == "<<" && item.is_map()) {
        merged.push_back(std::move(item));
      } else if (key.text == "<<" && item.is_list()) {
        std::ranges::move(item.items, std::back_inserter(merged));
      } else {
        item.key = std::move(key.text);
        if (parent.is_map()) item.line = key.line;
        parent.items.push_back(std::move(item));
      }
    }
    if (merged.empty()) return OkStatus();
    std::set<std::string> keys;
    for (const Value& item : parent.items) keys.insert(item.key);
    for (Value& map : merged) {
      for (Value& item : map.items) {
        if (keys.insert(item.key).second) parent.items.push_back(std::move(item));
      }
    }
    return OkStatus();
  }

  std::string_view path_;
  std::string_view text_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
  std::map<std::string, Anchor> anchors_;
  size_t weight_ = 0;
  size_t copied_ = 0;
  size_t deepest_ = 0;
};

}  // namespace

std::optional<double> NumberIn(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.find_first_of(".0123456789") != 0) return std::nullopt;
  std::string digits(text);
  std::erase(digits, '_');
  const int base = digits.starts_with("0x")   ? 16
                   : digits.starts_with("0o") ? 8
                   : digits.starts_with("0b") ? 2
                                              : 10;
  const char* end = digits.data() + digits.size();
  double number = 0;
  uint64_t whole = 0;
  const auto [stop, error] = base == 10 ? std::from_chars(digits.data(), end, number)
                                        : std::from_chars(digits.data() + 2, end, whole, base);
  if (stop != end || error != std::errc()) return std::nullopt;
  if (base != 10) number = static_cast<double>(whole);
  return is_negative ? -number : number;
}

StatusOr<std::vector<Value>> ParseYaml(std::string_view path, std::string_view text) {
  // JSON is YAML, but libyaml refuses some of it, such as tabs. Comments may come before it.
  size_t start = text.find_first_not_of(" \t\n");
  while (start < text.size() && text[start] == '#')
    start = text.find_first_not_of(" \t\n", text.find('\n', start));
  if (start < text.size() && (text[start] == '{' || text[start] == '[')) {
    const std::string lines(std::ranges::count(text.substr(0, start), '\n'), '\n');
    if (StatusOr<Value> json = ParseJson(path, lines + std::string(text.substr(start)));
        json.ok()) {
      std::vector<Value> documents;
      documents.push_back(*std::move(json));
      return documents;
    }
  }
  StatusOr<std::vector<Value>> documents = YamlReader(path, text).Read();
  if (documents.ok() || Message(documents.status()).find("Unicode") == std::string::npos)
    return documents;
  return YamlReader(path, WithoutSurrogates(text)).Read();
}

std::optional<bool> OlderBooleanOf(const Value& value) {
  if (!value.is_plain) return std::nullopt;
  if (IsOneOf(value.text, {"yes", "Yes", "YES", "on", "On", "ON"})) return true;
  return IsOneOf(value.text, {"no", "No", "NO", "off", "Off", "OFF"}) ? std::optional(false)
                                                                      : std::nullopt;
}

}  // namespace wfsearch
