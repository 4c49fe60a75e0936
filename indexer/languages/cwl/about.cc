#include "indexer/languages/cwl/about.h"

namespace wfsearch::cwl {
namespace {

// "author" for s:author and https://schema.org/author, since a document chooses its own prefixes.
// Empty for CWL's own fields.
std::string_view LocalName(std::string_view key) {
  const size_t end = key.find_last_of(":/");
  return end == std::string_view::npos ? "" : key.substr(end + 1);
}

// Imports are not followed: one that is missing must not refuse the workflow.
void AddFacet(const std::string& key, const Value& value, About& about) {
  if (value.is_scalar()) about.facets.emplace_back(key == "author" ? "authors" : key, value.text);
  for (const Value& item : value.items) {
    if (value.is_list()) {
      AddFacet(key, item, about);
    } else if (item.key == "name" || LocalName(item.key) == "name") {
      about.facets.emplace_back(key, item.text);
    }
  }
}

}  // namespace

About AboutOf(Salad& salad, const Place& workflow) {
  About about;
  for (const Place& line : salad.Items(salad.Get(workflow, "doc")))
    about.summary += line->text + "\n";
  // A label of one word is a name.
  const std::string& label = salad.Get(workflow, "label")->text;
  if (about.summary.empty() && label.find(' ') != std::string::npos) about.summary = label;
  for (const Value& field : workflow->items) {
    const std::string_view name = LocalName(field.key);
    if (name == "author" || name == "creator") AddFacet("author", field, about);
    if (name == "license") AddFacet("license", field, about);
    if (name == "keywords" || name == "categories") AddFacet("topic", field, about);
  }
  return about;
}

}  // namespace wfsearch::cwl
