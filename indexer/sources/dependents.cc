#include "indexer/sources/dependents.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>

#include "common/base/bytes.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {
namespace {

using Hashes = absl::flat_hash_set<uint64_t>;

bool Meets(const std::vector<uint64_t>& hashes, const Hashes& changed) {
  return std::ranges::any_of(hashes, [&](uint64_t hash) { return changed.contains(hash); });
}

}  // namespace

Needs NeedsOf(const std::string& path, const Dependencies& asked,
              const std::set<std::string>& called) {
  Needs needs{.searches = {asked.searches.begin(), asked.searches.end()}};
  for (const std::string& other : asked.paths) {
    if (other != path)
      (asked.texts.contains(other) ? needs.texts : needs.names).push_back(Hash(other));
  }
  for (const std::string& other : called) {
    if (other != path) needs.calls.push_back(Hash(other));
  }
  return needs;
}

std::set<std::string> FindDependents(
    const std::map<std::string, Needs>& needs, std::span<const FileChange> changes,
    const std::function<bool(const std::string& path, const std::string& marker)>& mentioned) {
  Hashes texts;
  Hashes names;
  for (const FileChange& change : changes) {
    texts.insert(Hash(change.path));
    if (change.comes_or_goes) names.insert({Hash(change.path), Hash(SiblingPattern(change.path))});
    if (change.comes_or_goes && MayBeSnakemake(change.path))
      names.insert(Hash(SourceTree::kSnakefiles));
  }
  std::map<std::string, bool> markers;
  const auto is_found = [&](const std::string& marker) {
    const auto [known, added] = markers.try_emplace(marker);
    if (added) {
      known->second = std::ranges::any_of(changes, [&](const FileChange& change) {
        return IsDocumentName(change.path) && mentioned(change.path, marker);
      });
    }
    return known->second;
  };

  std::vector<const std::string*> open;
  absl::flat_hash_map<uint64_t, std::vector<const std::string*>> callers;
  for (const auto& [path, its] : needs) {
    for (const uint64_t callee : its.calls) callers[callee].push_back(&path);
    if (Meets(its.texts, texts) || Meets(its.calls, texts) || Meets(its.names, names) ||
        std::ranges::any_of(its.searches, is_found))
      open.push_back(&path);
  }
  std::set<std::string> dependents;
  while (!open.empty()) {
    const std::string& path = *open.back();
    open.pop_back();
    if (!dependents.insert(path).second) continue;
    const std::vector<const std::string*>& more = callers[Hash(path)];
    open.insert(open.end(), more.begin(), more.end());
  }
  return dependents;
}

}  // namespace wfsearch
