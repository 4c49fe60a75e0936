#include "indexer/languages/argo/tags.h"

#include <re2/re2.h>

#include <cstdlib>

#include "common/text/unicode.h"
#include "indexer/languages/argo/lexer.h"

namespace wfsearch::argo {

bool HasTags(std::string_view text) { return text.find("{{") != std::string_view::npos; }

bool StartsArgoTag(std::string_view content) {
  static const RE2 kStart(
      R"(^\s*(=|(inputs|outputs|steps|tasks|workflow|cronworkflow|item|pod|node|retries|lastRetry|)"
      R"(status|exitCode|resourcesDuration)\b))");
  return RE2::PartialMatch(re2::StringPiece(content.data(), content.size()), kStart);
}

bool Within(std::string_view path, std::string_view root) {
  return path.starts_with(root) && (path.size() == root.size() || path[root.size()] == '.');
}

std::optional<std::string_view> After(std::string_view path, std::string_view prefix) {
  return path.starts_with(prefix) ? std::optional(path.substr(prefix.size())) : std::nullopt;
}

std::string TagOf(std::string_view prefix, std::string_view name) {
  return fmt::format("{{{{{}{}}}}}", prefix, name);
}

std::string ReplaceTags(std::string_view text,
                        const std::function<std::optional<std::string>(std::string_view)>& value) {
  // Longer texts are cut short, so that doubling one at each call cannot exhaust memory.
  constexpr size_t kLongest = 4096;
  std::string result;
  for (const Token& part : SplitTags(text)) {
    if (result.size() > kLongest) break;
    result += part.kind == Token::Kind::kTag ? value(part.content).value_or(TagOf(part.content))
                                             : std::string(part.content);
  }
  return result;
}

std::string WithoutTags(std::string_view text) {
  return ReplaceTags(text, [](std::string_view) { return ""; });
}

std::string TextOf(const Value& scalar) {
  if (scalar.type != Value::Type::kNumber || scalar.text.find('.') == std::string::npos)
    return scalar.text;
  return fmt::format("{}", std::strtod(scalar.text.c_str(), nullptr));
}

std::optional<std::string> ValueOf(const Value& parameter) {
  const Value& value = parameter["value"].is_null() ? parameter["default"] : parameter["value"];
  if (!value.is_scalar() || (value.key == "default" && !parameter["valueFrom"].is_null()))
    return std::nullopt;
  return TextOf(value);
}

const Value& FindParameter(const Value& holder, std::string_view name) {
  static const Value kNone;
  for (const Value& parameter : holder["parameters"].items) {
    if (parameter["name"].text == name) return parameter;
  }
  return kNone;
}

const Value& ItemMember(const Value& item, std::string_view path) {
  const std::optional<std::string_view> key = After(path, "item.");
  return key ? item[*key] : item;  // NOLINT(bugprone-return-const-ref-from-parameter)
}

std::string Brief(std::string_view name) { return Shorten(Printable(name), 100); }

}  // namespace wfsearch::argo
