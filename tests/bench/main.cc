// Top-10 latency beside Xapian's, on a folder of `.bag` files and query files.

#include <fstream>
#include <sstream>

#include "indexer/indexer.h"
#include "searcher/engine.h"
#include "tests/bench/flat_search.h"
#include "tests/bench/paper.h"
#include "tests/bench/timing.h"
#include "tests/support/temp_dir.h"

int main(int argc, char** argv) {
  using namespace wfsearch;
  using namespace wfsearch::bench;
  if (argc == 4 && std::string_view(argv[1]) == "paper") {
    RunPaperExperiments(Workload(argv[2]), argv[3]);
    return 0;
  }
  if (argc != 2) return 2;
  const Path folder = argv[1];
  const TempDir work;
  const auto indexer = Must(Indexer::Open({work.path() / "index"}));
  const double ours = Micros([&] {
    ImportRequest request{"default", "bench"};
    for (const Path& file : FilesOf(folder, ".bag"))
      request.files.push_back({file.filename(), Must(ReadFile(file))});
    Must(indexer->Import(std::move(request)));
  });
  const double theirs = Micros([&] { BuildFlatIndex(folder, work.path() / "flat"); });
  fmt::print("indexing: {:.0f} ms, Xapian {:.0f} ms\n", ours / 1000, theirs / 1000);
  FlatSearch flat(work.path() / "flat");
  const auto snapshot = Must(indexer->Current());
  for (const Path& file : FilesOf(folder, ".txt")) {
    Sample engine;
    Sample xapian;
    for (int round = 0; round < 6; ++round) {
      std::ifstream in(file);
      for (std::string line; std::getline(in, line);) {
        std::istringstream stream(line);
        const std::vector<std::string> words{std::istream_iterator<std::string>(stream), {}};
        Budget budget;
        const double micros = round % 2 == 0 ? Micros([&] {
          Must(Search(snapshot->In("default"), {ParseQuery(line)}, {}, budget));
        })
                                             : Micros([&] { flat.Search(words); });
        if (round >= 2) (round % 2 == 0 ? engine : xapian).Add(micros);
      }
    }
    fmt::print("{:14} {:7.1f} µs (p99 {:7.1f})  Xapian {:7.1f} µs (p99 {:7.1f})  ratio {:.2f}\n",
               file.filename().string(), engine.median(), engine.p99(), xapian.median(),
               xapian.p99(), engine.median() / xapian.median());
  }
}
