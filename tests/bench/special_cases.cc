#include "tests/bench/special_cases.h"

#include <absl/strings/str_split.h>

#include <random>

#include "common/text/keys.h"
#include "indexer/indexer.h"
#include "searcher/find/find.h"
#include "tests/bench/cluster.h"
#include "tests/bench/race.h"

namespace wfsearch::bench {
namespace {

std::vector<Line> DrawQueries(const Index& index, char kind) {
  std::mt19937 random(1);
  std::vector<Line> queries;
  index.ForEachLive([&](DocRef ref) {
    const Segment& segment = index.segment(ref);
    std::vector<std::string> terms;
    for (const uint32_t number : segment.keys_of(ref.doc)) {
      const std::string_view key = segment.keys()[number];
      if (key[0] != kind || segment.is_module(ref.doc)) continue;
      if (kind == kToolKey) terms.push_back("tool=" + std::string(key.substr(1)));
      if (kind == kSpellingKey && ReadSpelling(key).whole)
        terms.emplace_back(ReadSpelling(key).word);
    }
    if (terms.empty()) return;
    Line& line = queries.emplace_back();
    for (int i = 0; i < 3; ++i) line.text += terms[random() % terms.size()] + " ";
    for (const QueryTerm& term : Must(PlanQuery(ParseQuery(line.text))))
      line.words.push_back(term.lookups.back().key);
  });
  return queries;
}

std::vector<std::string> ReadQueries(const Path& file) {
  std::vector<std::string> texts;
  const std::string lines = Must(ReadFile(file));
  for (const absl::string_view line : absl::StrSplit(lines, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> columns = absl::StrSplit(line, '\t');
    texts.push_back(columns[columns.size() > 1 ? 1 : 0]);
  }
  return texts;
}

}  // namespace

void MeasureRealWorkflows(const Path& folder) {
  const Workload workload(folder, ".ga");
  const TempDir data;
  BuildFlatIndex(workload.index(), data.path());
  FlatSearch flat(data.path());
  fmt::print("\n{} real workflows, 3 tools: {}\n", workload.index().workflows(),
             Race(workload, flat, DrawQueries(workload.index(), kToolKey)).Text());
  fmt::print("The same, 3 words: {}\n",
             Race(workload, flat, DrawQueries(workload.index(), kSpellingKey)).Text());
}

void MeasureFind(const Path& data, const Path& queries) {
  const SnapshotHolder::Pointer snapshot = Must(Must(Indexer::Open({data}))->Current());
  const Index& index = snapshot->In("default");
  const TempDir database;
  BuildRankedFlatIndex(index, database.path());
  FlatSearch flat(database.path());
  const std::vector<std::string> texts = ReadQueries(queries);
  Sample ours;
  Sample theirs;
  for (int round = 0; round < 6; ++round) {
    if (round == 1) ours = theirs = {};
    for (const std::string& text : texts) {
      Budget budget;
      ours.Add(Micros([&] { Must(Find(index, text, {}, budget)); }));
    }
    for (const std::string& text : texts) theirs.Add(Micros([&] { flat.Find(text); }));
  }
  fmt::print("find, {} queries on {} workflows: {}\n", texts.size(), index.workflows(),
             Compare(ours, theirs));
}

void MeasureHttp(const Path& folder, const Path& queries) {
  Cluster cluster;
  cluster.Index(folder);
  cluster.Settle();
  const std::vector<std::string> texts = ReadQueries(queries);
  Sample http;
  Sample grpc;
  for (int round = 0; round < 11; ++round) {
    if (round == 1) http = grpc = {};
    for (const std::string& text : texts) http.Add(Micros([&] { cluster.FindOverHttp(text); }));
    for (const std::string& text : texts) grpc.Add(Micros([&] { cluster.Find(text); }));
  }
  fmt::print("find over HTTP against gRPC, {} queries: {}\n", texts.size(), Compare(http, grpc));
}

void MeasureExclusiveWorkflows() {
  constexpr int kWorkflows = 5000;
  constexpr int kSwitches = 20;
  std::string text;
  for (int workflow = 0; workflow < kWorkflows; ++workflow) {
    text += fmt::format("%grammar w{}\nS -> 'common'", workflow);
    for (int i = 0; i < kSwitches; ++i) text += fmt::format(" C{}", i);
    for (int i = 0; i < kSwitches; ++i)
      text += fmt::format("\nC{0} -> 'left{0}' | 'right{0}' |", i);
    text += "\n";
  }
  const TempDir folder;
  const TempDir data;
  Must(WriteFile(folder.path() / "all.bag", text));
  BuildFlatIndex(folder.path(), data.path());
  FlatSearch flat(data.path());
  std::vector<Line> queries;
  for (int i = 0; i < kSwitches; ++i) {
    queries.push_back({fmt::format("common left{0} right{0}", i),
                       {"common", fmt::format("left{}", i), fmt::format("right{}", i)}});
  }
  fmt::print("{} workflows that never run the terms together: {}\n", kWorkflows,
             Race(Workload(folder.path()), flat, queries).Text());
}

}  // namespace wfsearch::bench
