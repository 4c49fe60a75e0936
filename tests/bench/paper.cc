#include "tests/bench/paper.h"

#include <map>

#include "searcher/match/set_solver.h"
#include "tests/bench/timing.h"
#include "tests/reference/baseline.h"
#include "tests/reference/top_k.h"

namespace wfsearch::bench {
namespace {

using reference::Solver;

// Medians, by the value on the x axis and by column.
class Plot {
 public:
  Plot(std::string name, std::string columns)
      : name_(std::move(name)), columns_(std::move(columns)) {}

  void Add(size_t x, std::initializer_list<double> values) {
    std::vector<Sample>& row = rows_[x];
    row.resize(values.size());
    for (size_t i = 0; i < values.size(); ++i) row[i].Add(values.begin()[i]);
  }

  void Write(const Path& out) const {
    std::string text = columns_ + "\n";
    for (const auto& [x, row] : rows_) {
      text += std::to_string(x);
      for (const Sample& sample : row) text += fmt::format(",{:.1f}", sample.median());
      text += "\n";
    }
    fmt::print("\n{}\n{}", name_, text);
    Must(WriteFile(out / (name_ + ".csv"), text));
  }

 private:
  std::string name_;
  std::string columns_;
  std::map<size_t, std::vector<Sample>> rows_;
};

class Experiments {
 public:
  Experiments(const Workload& workload, Path out) : workload_(workload), out_(std::move(out)) {}

  void BySize() {
    Plot match("match", "size,Baseline,Match,OptMatch,wfsearch");
    Plot score("score", "size,Score,OptScore,wfsearch");
    for (const Line& query : First(30, "queries2.txt")) {
      const reference::Terms terms = repository_.Numbers(query.words);
      Budget budget(INT64_MAX);
      const std::vector<QueryTerm> plan = Must(PlanQuery(ParseQuery(query.text)));
      const BoundQuery bound(workload_.index(), plan, Ranking::kBest, budget);
      for (const size_t position : threshold_.Candidates(terms)) {
        const reference::Entry& entry = repository_.entries()[position];
        if (!entry.reused.empty()) continue;
        const DocRef ref = workload_.index().Find(entry.grammar.id).value();
        const auto paper = [&](reference::Variant variant) {
          return Micros([&] { Solver(repository_, terms, variant).Solve(position); });
        };
        const auto ours = [&](SetSolver::Mode mode) {
          return Micros([&] { SetSolver(bound, bound.all(), mode, budget).Solve(ref); });
        };
        const size_t size = std::bit_ceil(entry.grammar.Size());
        match.Add(size, {Micros([&] { reference::BaselineMatch(entry.grammar, query.words); }),
                         paper(reference::kMatch), paper(reference::kOptMatch),
                         ours(SetSolver::Mode::kMatch)});
        score.Add(size, {paper(reference::kScore), paper(reference::kOptScore),
                         ours(SetSolver::Mode::kScore)});
      }
    }
    match.Write(out_);
    score.Write(out_);
  }

  void Sharing() {
    Plot plot("sharing",
              "terms,Match alone,Match sharing,OptMatch alone,OptMatch sharing,wfsearch");
    for (const int count : {2, 3, 4, 6, 8}) {
      for (const Line& query : First(9, fmt::format("queries{}.txt", count))) {
        const reference::Terms terms = repository_.Numbers(query.words);
        const auto paper = [&](bool optimized, bool shares) {
          return Micros([&] {
            Solver solver(repository_, terms, {false, optimized, shares});
            for (const size_t position : threshold_.Candidates(terms)) solver.Solve(position);
          });
        };
        Budget budget;
        plot.Add(
            count,
            {paper(false, false), paper(false, true), paper(true, false), paper(true, true),
             Micros([&] { Must(Match(workload_.index(), {ParseQuery(query.text)}, budget)); })});
      }
    }
    plot.Write(out_);
  }

  void Threshold() {
    Plot time("ta-time", "k,TA with OptScore,wfsearch");
    Plot accesses("ta-accesses", "k,candidates,TA with OptScore,wfsearch");
    for (const size_t k : {1, 2, 5, 10, 20, 50}) {
      for (const Line& query : First(50, "queries3.txt")) {
        const reference::Terms terms = repository_.Numbers(query.words);
        size_t scored = 0;
        WorkCounts counts;
        time.Add(k, {Micros([&] { threshold_.TopK(terms, k, &scored); }),
                     Micros([&] { counts = workload_.Search(query.text, {k}).counts; })});
        accesses.Add(k, {static_cast<double>(threshold_.Candidates(terms).size()),
                         static_cast<double>(scored), static_cast<double>(counts.grammars_scored)});
      }
    }
    time.Write(out_);
    accesses.Write(out_);
  }

  void TreesByK() {
    Plot plot("trees", "k,size to 300,size to 1500,larger");
    std::map<std::pair<size_t, int>, Sample> samples;
    for (const Line& query : First(40, "queries3.txt")) {
      for (const Hit& hit : workload_.Search(query.text).hits) {
        const std::string id(workload_.index().id(hit.rank.ref));
        const size_t size = repository_.entries()[repository_.Position(id)].grammar.Size();
        for (const size_t k : {1, 2, 5, 10}) {
          samples[{k, size <= 300    ? 0
                      : size <= 1500 ? 1
                                     : 2}]
              .Add(Micros([&] { Must(Trees(id, query, View::kFull, k)); }));
        }
      }
    }
    for (const size_t k : {1, 2, 5, 10})
      plot.Add(k, {samples[{k, 0}].median(), samples[{k, 1}].median(), samples[{k, 2}].median()});
    plot.Write(out_);
  }

  void TenTrees(View view) {
    Sample micros;
    Sample ratio;
    size_t trees = 0;
    size_t proven = 0;
    size_t refused = 0;
    for (const Line& query : workload_.Queries("queries3.txt")) {
      for (const Hit& hit : workload_.Search(query.text).hits) {
        const std::string id(workload_.index().id(hit.rank.ref));
        StatusOr<ExplainResult> result;
        const double taken = Micros([&] { result = Trees(id, query, view, 10); });
        micros.Add(taken);
        ratio.Add(taken / Micros([&] {
                    Solver(repository_, repository_.Numbers(query.words), reference::kOptScore)
                        .Solve(repository_.Position(id));
                  }));
        refused += result.ok() ? 0 : 1;
        if (!result.ok()) continue;
        trees += result->trees.size();
        proven += std::ranges::count_if(result->trees, &Tree::proven);
      }
    }
    fmt::print(
        "\nTen trees, {} view: {} hits, {} refused; median {:.0f} µs, p99 {:.0f} µs, most {:.0f} "
        "µs; {} of {} trees proven; "
        "median {:.1f} times whole-grammar OptScore\n",
        view == View::kFull ? "full" : "focused", micros.size(), refused, micros.median(),
        micros.p99(), micros.Quantile(1), proven, trees, ratio.median());
  }

 private:
  std::vector<Line> First(size_t count, const std::string& file) const {
    std::vector<Line> lines = workload_.Queries(file);
    lines.resize(std::min(count, lines.size()));
    return lines;
  }

  StatusOr<ExplainResult> Trees(const std::string& id, const Line& query, View view,
                                size_t k) const {
    Budget budget;
    return Explain(workload_.index(), id, {ParseQuery(query.text)}, view, k, budget);
  }

  const Workload& workload_;
  Path out_;
  reference::Repository repository_ = workload_.ReadReference();
  reference::ThresholdAlgorithm threshold_{repository_};
};

}  // namespace

void RunPaperExperiments(const Workload& workload, const Path& out) {
  Must(MakeDirectory(out));
  Experiments experiments(workload, out);
  experiments.BySize();
  experiments.Sharing();
  experiments.Threshold();
  experiments.TreesByK();
  experiments.TenTrees(View::kFull);
  experiments.TenTrees(View::kFocused);
}

}  // namespace wfsearch::bench
