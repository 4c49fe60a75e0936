#include "cli/intake/prefixes.h"

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

std::string Ending(const Path& name, size_t parts) {
  std::string ending;
  for (auto part = name.end(); part != name.begin() && parts > 0; --parts) {
    if (const std::string text = (--part)->string(); text != "/")
      ending.insert(0, Printable(text) + "/");
  }
  return ending;
}

}  // namespace

bool GivesIds(const Tree& tree, const std::string& path) {
  if (IsWorkflowName(path) && IsLinked(path)) return true;
  const std::string mark = "prefix/";
  return !IsProse(path) && std::ranges::any_of(tree.ReadAlone(path, mark).grammars,
                                               [&](const StoredGrammar& grammar) {
                                                 return grammar.id.starts_with(mark + path);
                                               });
}

std::vector<Tree*> Colliding(std::span<Tree* const> trees) {
  std::map<std::pair<std::string, std::string_view>, std::vector<size_t>>
      holders;  // By prefix and path.
  for (size_t i = 0; i < trees.size(); ++i) {
    for (const auto& [path, file] : trees[i]->files)
      holders[{trees[i]->prefix.value_or(""), path}].push_back(i);
  }
  std::vector<bool> collides(trees.size());
  for (auto& [name, all] : holders) {
    if (all.size() < 2 || std::ranges::all_of(all, [&](size_t i) { return collides[i]; })) continue;
    std::erase_if(all, [&, &name = name](size_t i) {
      return !GivesIds(*trees[i], std::string(name.second));
    });
    for (const size_t i : all) collides[i] = collides[i] || all.size() > 1;
  }
  std::vector<Tree*> result;
  for (size_t i = 0; i < trees.size(); ++i) {
    if (collides[i]) result.push_back(trees[i]);
  }
  return result;
}

std::vector<std::string> PrefixesFor(std::span<Tree* const> trees) {
  std::vector<std::string> prefixes;
  for (const Tree* tree : trees) {
    size_t parts = 1;
    const auto is_alike = [&](const Tree* other) {
      return other != tree && Ending(other->name, parts) == Ending(tree->name, parts);
    };
    while (std::ranges::any_of(trees, is_alike) &&
           Ending(tree->name, parts) != Ending(tree->name, parts + 1))
      ++parts;
    // A folder and the archive that it came from may have all of a name in common.
    prefixes.push_back(std::ranges::any_of(trees, is_alike) ? tree->source + "/"
                                                            : Ending(tree->name, parts));
  }
  return prefixes;
}

}  // namespace wfsearch::cli
