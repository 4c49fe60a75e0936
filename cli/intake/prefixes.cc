#include "cli/intake/prefixes.h"

#include <algorithm>

#include "common/text/unicode.h"
#include "indexer/languages/documents/encoding.h"
#include "indexer/sources/readers.h"

namespace wfsearch::cli {
namespace {

class OneFile : public SourceTree::Store {
 public:
  OneFile(const Tree& tree, const std::string& path)
      : path_(path), bytes_(tree.Read(path).value_or("")) {}

  bool Has(const std::string& path) const override { return path == path_ && IsKept(path, bytes_); }
  std::vector<std::string> Paths() const override { return {path_}; }
  StatusOr<std::string> Text(const std::string& path) const override {
    return DecodeText(path, bytes_);
  }

 private:
  const std::string& path_;
  std::string bytes_;
};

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
  const OneFile store(tree, path);
  if (IsProse(path) || !store.Has(path)) return false;
  const StoredFile file{path};
  const StoredFile* const wanted = &file;
  const std::string mark = "prefix/";
  return std::ranges::any_of(
      ReadFiles(store, {&wanted, 1}, {.prefix = mark}).at(path).grammars,
      [&](const StoredGrammar& grammar) { return grammar.id.starts_with(mark + path); });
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
