#include <simdjson.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch {
namespace {

namespace json = simdjson::ondemand;

// Uses simdjson's on-demand interface, because only that tells where each value is.
class JsonReader {
 public:
  JsonReader(std::string_view path, std::string_view text)
      : path_(path), padded_(text), counted_(padded_.data()) {}

  StatusOr<Value> Read() {
    RETURN_IF_ERROR(CheckBrackets());
    json::parser parser;
    json::document document;
    json::value root;
    RETURN_IF_ERROR(Check(parser.iterate(padded_).get(document)));
    RETURN_IF_ERROR(Check(document.get_value().get(root)));
    Value value;
    RETURN_IF_ERROR(Convert(root, value));
    const char* rest = nullptr;
    if (document.current_location().get(rest) == simdjson::SUCCESS) {
      return Invalid("{}:{}: invalid JSON: there is more after the end of the document", path_,
                     LineAt(rest));
    }
    return value;
  }

 private:
  // simdjson reports these faults without a place, and does not limit depth.
  Status CheckBrackets() const {
    const std::string_view text(padded_.data(), padded_.size());
    size_t depth = 0;
    size_t line = 1;
    bool quoted = false;
    for (size_t at = 0; at < text.size(); ++at) {
      const char c = text[at];
      if (c == '"') {
        quoted = !quoted;
      } else if (quoted) {
        if (c == '\n' && at + 1 < text.size())
          return Invalid("{}:{}: invalid JSON: a string is not closed", path_, line);
        if (c == '\\') ++at;
      } else if (c == '\n') {
        ++line;
      } else if ((c == '{' || c == '[') && ++depth > limits::kNesting) {
        return Invalid("{}:{}: nested deeper than the limit of {} levels", path_, line,
                       limits::kNesting);
      } else if ((c == '}' || c == ']') && depth-- == 0) {
        return Invalid("{}:{}: invalid JSON: '{}' closes nothing", path_, line, c);
      }
    }
    if (Trim(text).empty()) return Invalid("{}:1: the file is empty", path_);
    if (depth == 0 && !quoted) return OkStatus();
    return Invalid("{}:{}: invalid JSON: unexpected end of file, so it is cut short", path_, line);
  }

  uint32_t LineAt(const char* place) {
    if (place > counted_)
      line_ += static_cast<uint32_t>(std::count(std::exchange(counted_, place), place, '\n'));
    return line_;
  }

  Status Check(simdjson::error_code error) const {
    if (error == simdjson::SUCCESS) return OkStatus();
    if (error == simdjson::SCALAR_DOCUMENT_AS_VALUE)
      return Invalid("{}:{}: invalid JSON: expected an object or a list", path_, line_);
    return Invalid("{}:{}: invalid JSON: {}", path_, line_, simdjson::error_message(error));
  }

  Status Convert(json::value in, Value& out) {
    const std::string_view token = in.raw_json_token();
    out.line = LineAt(token.data());
    if (++nodes_ > limits::kDocumentNodes)
      return Invalid("{}:{}: more values than the limit of {}", path_, line_,
                     limits::kDocumentNodes);
    json::json_type type{};
    RETURN_IF_ERROR(Check(in.type().get(type)));
    switch (type) {
      case json::json_type::object:
        return ConvertObject(in, out);
      case json::json_type::array:
        return ConvertArray(in, out);
      case json::json_type::string: {
        std::string_view text;
        RETURN_IF_ERROR(Check(in.get_string().get(text)));
        out.type = Value::Type::kString;
        out.text = text;
        return OkStatus();
      }
      default: {
        const std::string_view word = Trim(token);
        if (word == "null") return OkStatus();
        out.type = word == "true" || word == "false" ? Value::Type::kBoolean : Value::Type::kNumber;
        out.text = word;
        if (out.type == Value::Type::kBoolean ||
            word.find_first_not_of("+-.0123456789eE") == std::string_view::npos)
          return OkStatus();
        return Invalid("{}:{}: invalid JSON: unexpected '{}'", path_, line_, Shorten(word, 20));
      }
    }
  }

  Status ConvertObject(json::value in, Value& out) {
    out.type = Value::Type::kMap;
    json::object object;
    RETURN_IF_ERROR(Check(in.get_object().get(object)));
    for (auto member : object) {
      std::string_view key;
      json::value value;
      RETURN_IF_ERROR(Check(member.unescaped_key().get(key)));
      RETURN_IF_ERROR(Check(member.value().get(value)));
      out.items.emplace_back().key = key;
      RETURN_IF_ERROR(Convert(value, out.items.back()));
    }
    return OkStatus();
  }

  Status ConvertArray(json::value in, Value& out) {
    out.type = Value::Type::kList;
    json::array array;
    RETURN_IF_ERROR(Check(in.get_array().get(array)));
    for (auto element : array) {
      json::value value;
      RETURN_IF_ERROR(Check(element.get(value)));
      RETURN_IF_ERROR(Convert(value, out.items.emplace_back()));
    }
    return OkStatus();
  }

  std::string_view path_;
  simdjson::padded_string padded_;
  const char* counted_;
  uint32_t line_ = 1;
  size_t nodes_ = 0;
};

}  // namespace

StatusOr<Value> ParseJson(std::string_view path, std::string_view text) {
  return JsonReader(path, text).Read();
}

}  // namespace wfsearch
