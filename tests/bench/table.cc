#include "tests/bench/table.h"

#include <functional>

#include "tests/bench/cluster.h"
#include "tests/bench/race.h"
#include "tests/reference/top_k.h"

namespace wfsearch::bench {
namespace {

struct Load {
  Sample micros;
  double per_second;
};

// Four callers keep both cores busy.
Load UnderLoad(const std::function<void(size_t)>& call) {
  constexpr double kSeconds = 1.5;
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(kSeconds);
  std::vector<std::vector<double>> times(4);
  {
    std::vector<std::jthread> callers;
    for (std::vector<double>& mine : times) {
      callers.emplace_back([&] {
        while (std::chrono::steady_clock::now() < end)
          mine.push_back(Micros([&] { call(mine.size()); }));
      });
    }
  }
  Sample all;
  for (const std::vector<double>& mine : times) {
    for (const double micros : mine) all.Add(micros);
  }
  return {all, static_cast<double>(all.size()) / kSeconds};
}

// One repository's column of the table.
class Column {
 public:
  explicit Column(const Path& folder) {
    const double ours = Micros([&] { cluster_.Index(folder); });
    cluster_.Settle();
    const double theirs = Micros([&] { BuildFlatIndex(folder, flat_data_.path()); });
    const Workload workload(folder, Must(SegmentStore(cluster_.cache()).Load()));
    grammars = workload.index().workflows();
    InTheEngine(workload);
    Add("Indexing, against Xapian",
        fmt::format("**{:.1f}** ({:.2f} s; {:.2f} s)", ours / theirs, ours / 1e6, theirs / 1e6));
    Add("Indexer's peak memory", fmt::format("{:.0f} MB", cluster_.PeakIndexerMegabytes()));
    Memory(workload);
    OverGrpc(workload.Queries("queries3.txt"));
  }

  size_t grammars = 0;
  std::vector<std::pair<std::string, std::string>> cells;

 private:
  void Add(const char* measure, const std::string& value) {
    fmt::print(stderr, "{}: {}: {}\n", grammars, measure, value);
    cells.emplace_back(measure, value);
  }

  void InTheEngine(const Workload& workload) {
    FlatSearch flat(flat_data_.path());
    const std::pair<const char*, const char*> sets[] = {
        {"queries2.txt", "Top 10, 2 terms, against Xapian"},
        {"queries3.txt", "3 terms"},
        {"queries4.txt", "4 terms"},
        {"queries8.txt", "8 terms"},
        {"mixed.txt", "`mixed.txt`"}};
    for (const auto& [file, measure] : sets) {
      Add(measure, Race(workload, flat, workload.Queries(file)).Text());
    }

    std::vector<Line> queries = workload.Queries("queries3.txt");
    const auto time = [&](const std::function<void(const Line&)>& search) {
      Sample sample;
      for (const Line& query : queries) sample.Add(Micros([&] { search(query); }));
      return sample;
    };
    const auto best = [&](const Line& query) { workload.Search(query.text); };
    time(best);
    const Sample ours = time(best);
    // The reference keeps every grammar on the heap.
    if (grammars <= 20'000) {
      const reference::Repository repository = workload.ReadReference();
      const reference::ThresholdAlgorithm paper(repository);
      Add("The paper's TA, against `best`",
          Compare(time([&](const Line& query) { paper.TopK(repository.Numbers(query.words), 10); }),
                  ours));
    } else {
      Add("The paper's TA, against `best`", "not run");
    }
    queries.resize(std::min<size_t>(queries.size(), 240'000 / grammars + 8));
    size_t refused = 0;
    const Sample probability = time([&](const Line& query) {
      Budget budget;
      refused +=
          Search(workload.index(), {ParseQuery(query.text)}, {10, Ranking::kProbability}, budget)
                  .ok()
              ? 0
              : 1;
    });
    Add("`probability`, against `best`",
        Compare(probability, ours) +
            (refused > 0 ? fmt::format(", {} of {} refused", refused, queries.size()) : ""));
  }

  void Memory(const Workload& workload) {
    for (const Path& file : FilesOf(workload.folder(), ".txt")) {
      for (const Line& query : workload.Queries(file.filename())) cluster_.Search(query.text);
    }
    double files = 0;
    for (const Path& file : FilesOf(workload.folder(), ".bag"))
      files += static_cast<double>(file_size(file)) / 1e6;
    const double resident = cluster_.SearcherMegabytes();
    Add("Searcher's memory, against the files",
        fmt::format("**{:.2f}** ({:.0f} MB; {:.0f} MB)", resident / files, resident, files));
  }

  void OverGrpc(const std::vector<Line>& queries) {
    Sample health;
    Sample plain;
    Sample with_trees;
    for (int round = 0; round < 4; ++round) {
      if (round == 1) health = plain = with_trees = {};
      for (size_t i = 0; i < queries.size(); ++i)
        health.Add(Micros([&] { cluster_.CheckHealth(); }));
      for (const Line& query : queries) plain.Add(Micros([&] { cluster_.Search(query.text); }));
      for (const Line& query : queries)
        with_trees.Add(Micros([&] { cluster_.Search(query.text, 1); }));
    }
    Add("One search over gRPC, against a health check", Compare(plain, health));
    Add("With a tree for each hit", Compare(with_trees, health));

    const auto search = [&](size_t i) { cluster_.Search(queries[i % queries.size()].text); };
    const Load checks = UnderLoad([&](size_t) { cluster_.CheckHealth(); });
    const Load quiet = UnderLoad(search);
    Add("Throughput, against health checks",
        fmt::format("**{:.2f}** ({:.0f}/s; {:.0f}/s)", quiet.per_second / checks.per_second,
                    quiet.per_second, checks.per_second));
    int written = 0;
    Sample writes;
    while (written < 60) writes.Add(Micros([&] { cluster_.WriteAndFind(written++); }));
    const std::jthread writer([&](const std::stop_token& stop) {
      for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(20)))
        cluster_.WriteAndFind(written++);
    });
    const double busy = UnderLoad(search).micros.p99();
    Add("p99 with writes, against without",
        fmt::format("**{:.2f}** ({:.0f} µs; {:.0f} µs)", busy / quiet.micros.p99(), busy,
                    quiet.micros.p99()));
    Add("One write, until searchable",
        fmt::format("{:.1f} ms, p99 {:.1f}", writes.median() / 1000, writes.p99() / 1000));
  }

  Cluster cluster_;
  TempDir flat_data_;
};

}  // namespace

void PrintTable(const std::vector<Path>& repositories) {
  std::vector<std::string> rows = {"| Grammars |", "| --- |"};
  for (const Path& folder : repositories) {
    const Column column(folder);
    rows[0] += fmt::format(" {} |", column.grammars);
    rows[1] += " --- |";
    for (size_t i = 0; i < column.cells.size(); ++i) {
      if (rows.size() == i + 2) rows.push_back("| " + column.cells[i].first + " |");
      rows[i + 2] += " " + column.cells[i].second + " |";
    }
  }
  for (const std::string& row : rows) fmt::print("{}\n", row);
}

}  // namespace wfsearch::bench
