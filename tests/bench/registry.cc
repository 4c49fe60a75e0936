#include "tests/bench/registry.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <map>

#include "common/index/store.h"
#include "searcher/find/find.h"
#include "tests/bench/cluster.h"
#include "tests/bench/flat_search.h"
#include "tests/bench/process.h"

namespace wfsearch::bench {
namespace {

constexpr int kTurns = 5;

std::vector<std::string> ReadQueries(const Path& file) {
  std::vector<std::string> texts;
  const std::string lines = Must(ReadFile(file));
  for (const absl::string_view line : absl::StrSplit(lines, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> columns = absl::StrSplit(line, '\t');
    std::string text = columns[columns.size() > 1 ? 1 : 0];
    if (texts.empty() || texts.back() != text) texts.push_back(std::move(text));
  }
  return texts;
}

double MegabytesIn(const Path& folder) {
  double bytes = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder))
    bytes += entry.is_regular_file() ? static_cast<double>(entry.file_size()) : 0;
  return bytes / 1e6;
}

void PrintRow(std::string_view measure, std::string_view value) {
  fmt::print("| {} | {} |\n", measure, value);
  std::fflush(stdout);
}

// The second of two passes.
template <typename Query, typename Ask>
Sample TimeWarm(const std::vector<Query>& queries, const Ask& ask) {
  Sample sample;
  for (int pass = 0; pass < 2; ++pass) {
    sample = {};
    for (const Query& query : queries) sample.Add(Micros([&] { ask(query); }));
  }
  return sample;
}

// Xapian and Lucene, with the same documents and the same queries, already cut into terms.
class Peers {
 public:
  Peers(const std::vector<Terms>& documents, const std::vector<std::string>& texts,
        Terms (*terms_of)(const std::string&)) {
    std::ranges::transform(texts, std::back_inserter(queries_), terms_of);
    BuildFlatIndex(documents, In("xapian"));
    WriteLines(documents, In("documents"));
    WriteLines(queries_, In("queries"));
  }

  Path In(const char* name) const { return folder_.path() / name; }

  Sample TimeXapian(Mode mode) const {
    FlatSearch flat(In("xapian"), mode);
    return TimeWarm(queries_, [&](const Terms& terms) { flat.Search(terms); });
  }

  Sample TimeLucene(Mode mode) const {
    const char* name = mode == Mode::kAnd ? "and" : mode == Mode::kOr ? "or" : "boolean";
    std::istringstream in(Process(In("log"), {"java", "LucenePeer", In("lucene"), In("documents"),
                                              In("queries"), name})
                              .Finish());
    Sample sample;
    for (double micros = 0; in >> micros;) sample.Add(micros);
    if (sample.size() != queries_.size()) throw std::runtime_error("Lucene said: " + in.str());
    return sample;
  }

 private:
  static void WriteLines(const std::vector<Terms>& lines, const Path& path) {
    NewFile file(path);
    for (const Terms& terms : lines) file.Append(absl::StrJoin(terms, "\t") + "\n");
    Must(file.Commit());
  }

  TempDir folder_;
  std::vector<Terms> queries_;
};

// The sides take turns, and each keeps the turn with its best median. The first is ours.
void PrintRace(const std::vector<std::pair<std::string, std::function<Sample()>>>& sides) {
  std::vector<Sample> best(sides.size());
  for (int turn = 0; turn < kTurns; ++turn) {
    for (size_t side = 0; side < sides.size(); ++side) {
      const Sample sample = sides[side].second();
      if (turn == 0 || sample.median() < best[side].median()) best[side] = sample;
    }
  }
  for (size_t side = 1; side < sides.size(); ++side) {
    PrintRow(fmt::format("{}, against {}", sides[0].first, sides[side].first),
             fmt::format("**{:.2f}**; {:.2f} ({:.1f}/{:.0f}; {:.1f}/{:.0f})",
                         best[0].median() / best[side].median(), best[0].p99() / best[side].p99(),
                         best[0].median(), best[0].p99(), best[side].median(), best[side].p99()));
  }
}

void RaceSearch(Cluster& cluster, const Index& index, const std::vector<std::string>& queries) {
  const Peers peers(DocumentsForSearch(index), queries, TermsForSearch);
  PrintRace({{"`search`", [&] { return cluster.Batch("search", queries); }},
             {"Xapian's AND", [&] { return peers.TimeXapian(Mode::kAnd); }},
             {"Lucene's AND", [&] { return peers.TimeLucene(Mode::kAnd); }},
             {"Xapian's unranked AND", [&] { return peers.TimeXapian(Mode::kBoolean); }},
             {"Lucene's unranked AND", [&] { return peers.TimeLucene(Mode::kBoolean); }}});
  PrintRow("The peers' indexes",
           fmt::format("Xapian {:.1f} MB, Lucene {:.1f} MB", MegabytesIn(peers.In("xapian")),
                       MegabytesIn(peers.In("lucene"))));
}

void RaceFind(Cluster& cluster, const Index& index, const std::vector<std::string>& queries) {
  const Peers peers(DocumentsForFind(index), queries, TermsForFind);
  const auto xapian = [&] { return peers.TimeXapian(Mode::kOr); };
  PrintRace({{"`find`", [&] { return cluster.Batch("find", queries); }},
             {"Xapian's OR", xapian},
             {"Lucene's OR", [&] { return peers.TimeLucene(Mode::kOr); }}});
  const auto find = [&](const std::string& text) {
    Budget budget;
    Must(Find(index, text, {}, budget));
  };
  PrintRace({{"`find` as a library call", [&] { return TimeWarm(queries, find); }},
             {"Xapian's OR", xapian}});
  PrintRace(
      {{"`find` over HTTP",
        [&] {
          return TimeWarm(queries, [&](const std::string& text) { cluster.FindOverHttp(text); });
        }},
       {"gRPC",
        [&] { return TimeWarm(queries, [&](const std::string& text) { cluster.Find(text); }); }}});
}

// In the repository that has the most Nextflow modules, or in sarek, some of them get a new tool.
void TimeOneChange(const Path& folder) {
  constexpr size_t kChanges = 9;
  std::map<Path, std::vector<Path>> modules;
  for (const Path& file : FilesOf(folder, ".nf")) {
    if (file.string().find("/modules/") != std::string::npos &&
        Must(ReadFile(file)).find(R"(""")") != std::string::npos)
      modules[folder / *file.lexically_relative(folder).begin()].push_back(file);
  }
  if (modules.empty()) return;
  const auto& [repository, files] = *std::ranges::max_element(modules, {}, [](const auto& entry) {
    return std::pair(entry.first.filename().string().ends_with("sarek"), entry.second.size());
  });
  Cluster cluster;
  const double whole = Micros([&] { cluster.Index(repository, {"--source", "one"}); });
  Sample changes;
  for (size_t i = 0; i < kChanges; ++i) {
    cluster.Settle();
    const Path& file = files[i * files.size() / kChanges];
    std::string text = Must(ReadFile(file));
    text.insert(text.find(R"(""")") + 3, fmt::format("\n    newtool{}\n", i));
    changes.Add(
        Micros([&] { cluster.SaveFile("one", file.lexically_relative(repository), text); }));
  }
  PrintRow(fmt::format("One module of {} changed, until searchable, against indexing it",
                       repository.filename().string()),
           fmt::format("**{:.2f}** ({:.0f} ms; {:.0f} ms)", changes.median() / whole,
                       changes.median() / 1000, whole / 1000));
}

struct Costs {
  double seconds;
  double memory;
  double disk;
};

Costs IndexCopies(Cluster& cluster, const Path& folder, int copies) {
  const double micros = Micros([&] {
    for (int copy = 0; copy < copies; ++copy) {
      const std::string name = std::to_string(copy);
      cluster.Index(folder,
                    copies == 1 ? Terms() : Terms{"--source", name, "--prefix", name + "/"});
    }
  });
  cluster.Settle();
  return {micros / 1e6, cluster.PeakIndexerMegabytes(), MegabytesIn(cluster.cache())};
}

}  // namespace

void PrintRegistryTable(const Path& folder, const Path& for_search, const Path& for_find) {
  std::optional<Cluster> cluster(std::in_place);
  const Costs one = IndexCopies(*cluster, folder, 1);
  const SnapshotHolder::Pointer snapshot = Must(SegmentStore(cluster->cache()).Load());
  const Index& index = snapshot->In("default");
  PrintRow(fmt::format("{} workflows, {} modules", index.workflows(), index.modules()),
           "Median; p99 (µs of each side)");
  PrintRow("---", "---");
  RaceSearch(*cluster, index, ReadQueries(for_search));
  RaceFind(*cluster, index, ReadQueries(for_find));
  PrintRow("Indexing; the indexer's peak memory; the index on disk",
           fmt::format("{:.1f} s; {:.0f} MB; {:.0f} MB", one.seconds, one.memory, one.disk));
  const Costs ten = IndexCopies(cluster.emplace(), folder, 10);
  PrintRow("The same for ten copies, against one",
           fmt::format("**{:.1f}**; **{:.1f}**; **{:.1f}**", ten.seconds / one.seconds,
                       ten.memory / one.memory, ten.disk / one.disk));
  cluster.reset();
  TimeOneChange(folder);
}

}  // namespace wfsearch::bench
