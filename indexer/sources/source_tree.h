// The files that readers can see. They come from the request and the catalog: a reader never opens
// a file or a URL.
//
// The tree notes every question that a reader asks of it, also about files that are missing. That
// is how the indexer knows what to read again when one file changes.

#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/grammar/grammar.h"

namespace wfsearch {

// What something was made from.
struct Dependencies {
  void Add(const Dependencies& other);

  std::set<std::string> paths;
  std::set<std::string> texts;     // Those of `paths` that were read, and not only looked for.
  std::set<std::string> searches;  // Markers given to SourceTree::Search.
};

// For one thread at a time.
class SourceTree {
 public:
  // Where the tree gets the files that it is asked for. Several threads may share one.
  class Store {
   public:
    virtual ~Store() = default;
    virtual bool Has(const std::string& path) const = 0;
    virtual std::vector<std::string> Paths() const = 0;
    // As DecodeText gives it.
    virtual StatusOr<std::string> Text(const std::string& path) const = 0;
    // The file's own. Nothing if there is no such file. Unlike Has, it knows .bag files too.
    virtual std::optional<Labels> LabelsOf(const std::string& path) const {
      return Has(path) ? std::optional(Labels()) : std::nullopt;
    }
    virtual void NoteGap() const {}
  };

  SourceTree() = default;
  explicit SourceTree(const Store& store) : store_(&store) {}
  void Add(const std::string& path, std::string_view bytes);

  // Paths are relative, with forward slashes and no "." or "..".
  bool Has(const std::string& path) const;
  // The file as DecodeText gives it, or NOT_FOUND. It lasts as long as the tree.
  const StatusOr<std::string>& Read(const std::string& path) const;
  // Whether the file exists and its text has `marker`.
  bool Mentions(const std::string& path, std::string_view marker) const;
  // The YAML and JSON files whose text has `marker`, sorted.
  std::vector<std::string> Search(const std::string& marker) const;
  // The files for which MayBeSnakemake holds, sorted. Whoever asks depends on kSnakefiles.
  const std::vector<std::string>& Snakefiles() const;
  static constexpr std::string_view kSnakefiles = "**/Snakefile";
  // The files that have the folder and extension of `path`. Whoever asks depends on its pattern.
  const std::vector<std::string>& Siblings(std::string_view path) const;
  // Says that a workflow refers to a file with steps, which is not there.
  void NoteGap() const {
    if (store_ != nullptr) store_->NoteGap();
  }

  // Does `work`, and returns what that asked about. It counts for any work around it too.
  Dependencies Track(const std::function<void()>& work) const;
  void DependOn(const Dependencies& dependencies) const;

 private:
  std::vector<std::string> Paths() const;

  const Store* store_ = nullptr;
  mutable std::map<std::string, StatusOr<std::string>> texts_;
  mutable std::map<std::string, std::vector<std::string>> found_;  // By marker.
  mutable std::optional<std::vector<std::string>> snakefiles_;
  mutable std::map<std::string, std::vector<std::string>> siblings_;  // By pattern.
  mutable Dependencies asked_;
};

// Whatever a reader remembers from one file to the next must be kept in one of these, so that each
// user of a value depends on what it was made from.
template <typename Key, typename Value>
class SourceCache {
 public:
  explicit SourceCache(const SourceTree& tree) : tree_(tree) {}

  // `fill(Value&)` is called the first time. If it comes round to the same key, it gets the value
  // as it is so far. Values never move.
  template <typename Fill>
  Value& Get(const Key& key, const Fill& fill) {
    const auto [place, added] = entries_.try_emplace(key);
    auto& [value, dependencies] = place->second;
    if (added) {
      dependencies = tree_.Track([&] { fill(place->second.first); });
    } else {
      tree_.DependOn(dependencies);
    }
    return value;
  }

 private:
  const SourceTree& tree_;
  std::map<Key, std::pair<Value, Dependencies>> entries_;
};

// In a path, this stands for "../". A file that is indexed alone keeps its name as its id, and may
// import from the folders above it.
inline constexpr std::string_view kAbove = "^/";
std::string OnDisk(std::string_view path);

// Where `reference` points when written in the file `from`. Nothing for a URL or an absolute path.
std::optional<std::string> ResolvePath(std::string_view from, std::string_view reference);

// For "a/b.c.WDL" these give "b.c.WDL", "b.c" and ".wdl".
std::string_view FileName(std::string_view path);
std::string_view FileStem(std::string_view path);
std::string Extension(std::string_view path);
// "a/*.wdl" for a/b.wdl. Whoever listed those files depends on this as on a path.
std::string SiblingPattern(std::string_view path);
// Whether the name says YAML or JSON.
bool IsDocumentName(std::string_view path);

}  // namespace wfsearch
