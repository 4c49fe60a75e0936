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

// A query or a document. In a document, a word may come several times.
using Terms = std::vector<std::string>;

void BuildFlatIndex(const std::vector<Terms>& documents, const Path& database);

// For each workflow: the words and tools that `search` knows it by,
std::vector<Terms> DocumentsForSearch(const Index& index);
// or the words that `find` reads, each as often as its weight says.
std::vector<Terms> DocumentsForFind(const Index& index);
Terms TermsForSearch(const std::string& query);
// The stems of its words, less the filler.
Terms TermsForFind(const std::string& query);

// The top 10: by BM25, or for kBoolean the first that have every term.
enum class Mode : uint8_t { kAnd, kOr, kBoolean };

class FlatSearch {
 public:
  explicit FlatSearch(const Path& database, Mode mode = Mode::kAnd);
  ~FlatSearch();

  // Returns how many hits there are.
  size_t Search(const Terms& words);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The files of `folder` with this extension, sorted.
std::vector<Path> FilesOf(const Path& folder, std::string_view extension);

}  // namespace wfsearch::bench
