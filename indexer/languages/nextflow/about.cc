#include "indexer/languages/nextflow/about.h"

namespace wfsearch::nextflow {

std::string ContributorsIn(const Node& list) {
  std::string names;
  ForEachNode(list, [&](const Node& node) {
    if (node.kind == Node::Kind::kPair && node.children.size() == 2 &&
        node.child(0).text == "name" && node.child(1).kind == Node::Kind::kString)
      names += node.child(1).text + "\n";
  });
  return names;
}

About AboutOf(const Module& module, const Definition* definition, const Config* config,
              std::span<const Keyword> keywords) {
  const bool is_named = definition != nullptr && !definition->name.empty();
  About about{.role = is_named ? About::Role::kPart : About::Role::kUndeclared};
  // A main script with only named workflows is run with -entry, which can pass no inputs.
  const bool is_entry =
      config != nullptr && (!is_named || (config->exists && !module.definitions.contains("") &&
                                          Section(*definition->body, "take").empty()));
  if (is_entry) {
    about.role = About::Role::kEntry;
    for (const auto& [name, whole] : config->manifest) {
      constexpr size_t kLongest = 8192;  // It is copied for each entry.
      const std::string text = whole.substr(0, kLongest);
      if (name == "description") about.summary = text;
      if (name == "author" || name == "contributors") about.facets.emplace_back("authors", text);
      if (name == "license") about.facets.emplace_back("license", text);
    }
  }
  for (const Keyword& keyword : keywords) {
    if (keyword.field == Field::kDescription && about.summary.empty()) about.summary = keyword.text;
    if (keyword.field == Field::kTag) about.facets.emplace_back("topic", keyword.text);
  }
  return about;
}

}  // namespace wfsearch::nextflow
