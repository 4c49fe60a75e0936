// The peer: Xapian, with a document for each grammar that holds its keywords and those of all it
// reuses, each counted once for each grammar that has it.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/index/index.h"

namespace wfsearch::bench {

// Reads the `.bag` files of `folder`, with wfsearch's own reader, into a committed database.
void BuildFlatIndex(const Path& folder, const Path& database);

// The same from an index, with the keys of each workflow as its words.
void BuildFlatIndex(const Index& index, const Path& database);

// The same with the words that `find` reads, each as often as its weight says.
void BuildRankedFlatIndex(const Index& index, const Path& database);

class FlatSearch {
 public:
  explicit FlatSearch(const Path& database);
  ~FlatSearch();

  // The top 10 by BM25 for an AND query. Returns how many there are.
  size_t Search(const std::vector<std::string>& words);
  // The same for an OR query of the stems of `text`, less its filler.
  size_t Find(const std::string& text);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The files of `folder` with this extension, sorted.
std::vector<Path> FilesOf(const Path& folder, std::string_view extension);

}  // namespace wfsearch::bench
