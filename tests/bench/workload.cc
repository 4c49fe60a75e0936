#include "tests/bench/workload.h"

#include <fstream>
#include <iterator>
#include <sstream>

#include "indexer/languages/bag/reader.h"
#include "tests/bench/flat_search.h"

namespace wfsearch::bench {

Workload::Workload(Path folder) : folder_(std::move(folder)) {
  const auto indexer = Must(Indexer::Open({data_.path()}));
  ImportRequest request{"default", "bench"};
  for (const Path& file : FilesOf(folder_, ".bag"))
    request.files.push_back({file.lexically_relative(folder_), Must(ReadFile(file))});
  for (const FileResult& result : Must(indexer->Import(std::move(request))).files)
    Must(result.error);
  snapshot_ = Must(indexer->Current());
}

std::vector<Line> Workload::Queries(const std::string& file) const {
  std::istringstream in(Must(ReadFile(folder_ / file)));
  std::vector<Line> lines;
  for (std::string text; std::getline(in, text);) {
    std::istringstream words(text);
    lines.push_back({text, {std::istream_iterator<std::string>(words), {}}});
  }
  return lines;
}

reference::Repository Workload::ReadReference() const {
  reference::Repository repository;
  for (const Path& file : FilesOf(folder_, ".bag")) {
    Must(ReadBag(file, file, Must(ReadFile(file)), [&](Grammar& grammar) {
      repository.Add(grammar);
      return OkStatus();
    }));
  }
  return repository;
}

SearchResult Workload::Search(const std::string& text, const SearchOptions& options) const {
  Budget budget;
  return Must(wfsearch::Search(index(), {ParseQuery(text)}, options, budget));
}

}  // namespace wfsearch::bench
