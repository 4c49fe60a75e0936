#include "tests/bench/workload.h"

#include <fstream>
#include <iterator>
#include <sstream>

#include "common/base/limits.h"
#include "indexer/import/bag_reader.h"
#include "tests/bench/flat_search.h"

namespace wfsearch::bench {

void IndexFolder(Indexer& indexer, const Path& folder, std::string_view extension) {
  const std::vector<Path> files = FilesOf(folder, extension);
  for (auto file = files.begin(); file != files.end();) {
    ImportRequest request{"default", "bench"};
    for (size_t bytes = 0; file != files.end() && bytes < 64 * limits::kMiB; ++file) {
      request.files.push_back({file->lexically_relative(folder), Must(ReadFile(*file))});
      bytes += request.files.back().content.size();
    }
    for (const FileResult& result : Must(indexer.Import(std::move(request))).files)
      Must(result.error);
  }
  Must(indexer.MergeNow());
}

Workload::Workload(Path folder) : folder_(std::move(folder)) {
  const auto indexer = Must(Indexer::Open({data_.path()}));
  IndexFolder(*indexer, folder_, ".bag");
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
