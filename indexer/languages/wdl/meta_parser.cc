#include "indexer/languages/wdl/meta_parser.h"

#include <optional>

namespace wfsearch::wdl {
namespace {

// Where a string of `meta` or `parameter_meta` belongs, given the section's entry that holds it
// and the innermost key above it, if that is another.
std::optional<Field> FieldOf(bool parameters, std::string_view entry, std::string_view key) {
  if (parameters) {
    const bool prose = key.empty() || key == "description" || key == "help" || key == "label";
    return prose ? std::optional(Field::kDescription) : std::nullopt;
  }
  if (entry == "title" || entry == "name") return Field::kTitle;
  if (entry == "tags" || entry == "keywords" || entry == "category") return Field::kTag;
  if (entry.starts_with("author") || entry == "email" || entry == "version") return std::nullopt;
  return Field::kDescription;
}

void Note(std::string_view entry, std::string_view key, const std::string& text, About& about) {
  if (!key.empty() && key != "name") return;
  if (entry == "summary" || entry == "description") about.summary += text + "\n\n";
  if (entry == "help") about.prose += text + "\n\n";
  if (entry == "author" || entry == "authors") about.facets.emplace_back("authors", text);
  if (entry == "license" || entry == "licence") about.facets.emplace_back("license", text);
  if (FieldOf(false, entry, key) == Field::kTag) about.facets.emplace_back("topic", text);
}

}  // namespace

void ParseMeta(Cursor& cursor, bool parameters, Definition& definition) {
  const size_t end = cursor.Next().last;
  std::string_view entry;
  std::string_view key;
  size_t nested_until = 0;
  while (cursor.position() <= end) {
    const bool nested = cursor.position() < nested_until;
    const Token& token = cursor.Next();
    nested_until = std::max<size_t>(nested_until, token.last);
    if (cursor.Peek().Is(":")) {
      const std::string_view name = token.is_string() ? token.value : token.text;
      if (!nested) entry = name;
      key = nested ? name : "";
    } else if (token.is_string()) {
      if (const auto field = FieldOf(parameters, entry, key))
        definition.keywords.push_back({*field, token.value});
      if (!parameters) Note(entry, key, token.value, definition.about);
      if (parameters && key == "choices") definition.choices.emplace(entry, token.value);
      if (parameters && FieldOf(true, entry, key))
        definition.descriptions.try_emplace(std::string(entry), token.value);
    } else if (token.Is("false") &&
               (entry == "allow_nested_inputs" || entry == "allowNestedInputs")) {
      definition.allows_nested_inputs = false;
    }
  }
}

}  // namespace wfsearch::wdl
