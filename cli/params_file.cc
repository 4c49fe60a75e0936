#include "cli/params_file.h"

#include "common/base/files.h"
#include "common/grammar/setting_value.h"
#include "indexer/languages/documents/document.h"
#include "indexer/languages/documents/encoding.h"

namespace wfsearch::cli {
namespace {

void Write(const Value& value, bool is_older_yaml, std::string& json) {
  if (value.is_null()) {
    json += "null";
  } else if (value.type == Value::Type::kBoolean) {
    json += value.text;
  } else if (const auto truth = is_older_yaml ? OlderBooleanOf(value) : std::nullopt) {
    json += *truth ? "true" : "false";
  } else if (value.is_scalar()) {
    const std::optional<double> number = value.is_string() ? std::nullopt : NumberIn(value.text);
    json += number ? fmt::format("{}", *number) : JsonText(value.text);
  } else {
    json += value.is_map() ? '{' : '[';
    for (const Value& item : value.items) {
      if (&item != value.items.data()) json += ',';
      if (value.is_map()) json += JsonText(item.key) + ':';
      Write(item, is_older_yaml, json);
    }
    json += value.is_map() ? '}' : ']';
  }
}

}  // namespace

StatusOr<std::string> ReadParamsFile(const std::string& path, bool is_older_yaml) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  ASSIGN_OR_RETURN(const std::string text, DecodeText(path, bytes));
  ASSIGN_OR_RETURN(const std::vector<Value> documents, ParseYaml(path, text));
  if (documents.empty() || documents[0].is_null()) return "{}";
  if (documents.size() > 1 || !documents[0].is_map())
    return Invalid("{}: a params file is one map, from names to values", path);
  std::string json;
  Write(documents[0], is_older_yaml, json);
  return json;
}

}  // namespace wfsearch::cli
