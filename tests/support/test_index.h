// A real indexer in a temporary folder, searched by the real engine.

#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "indexer/indexer.h"
#include "searcher/engine.h"
#include "tests/support/project_root.h"
#include "tests/support/temp_dir.h"

namespace wfsearch {

using Ids = std::vector<std::string>;
using Texts = std::map<std::string, std::string>;  // By path.

class TestIndex {
 public:
  TestIndex() { Reopen(); }
  // Throws if a file is refused.
  explicit TestIndex(const Texts& files);

  void Reopen();
  const Path& folder() const { return folder_.path(); }
  Indexer& indexer() { return *indexer_; }
  // Valid until the next call.
  const Index& index();

  // Results by path.
  std::map<std::string, FileResult> Import(const Texts& files, ImportRequest request = {});
  // Why the file is refused; empty if it is not.
  std::string Refusal(const std::string& path, const std::string& text);
  void Put(const std::vector<Grammar>& grammars);

  // In order of rank.
  Ids Search(const std::string& query, const SearchOptions& options = {.k = 1000}, Query rest = {});
  Ids Match(const std::string& query);
  bool Matches(const std::string& id, const std::string& query);
  // 0 if it does not match.
  double Score(const std::string& id, const std::string& query, Ranking ranking = Ranking::kBest);
  std::vector<Tree> Explain(const std::string& id, const std::string& query, size_t k,
                            View view = View::kFull);

 private:
  TempDir folder_;
  std::unique_ptr<Indexer> indexer_;
  SnapshotHolder::Pointer snapshot_;
};

// Every file below `folder`.
Texts ReadFolder(const Path& folder);
Path CasePath(const std::string& name);

// As r1('a' r2()), or S.r1(...) with names; keywords folded and children sorted. A folded branch is
// [NAME].
std::string Canonical(const Tree& tree, bool with_names = false, uint32_t node = 0);

// The height of the tree, and its number of paths.
std::pair<size_t, size_t> Extent(const Tree& tree, uint32_t node = 0);

}  // namespace wfsearch
