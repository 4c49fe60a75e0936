#include "indexer/analysis/analysis.h"

#include <algorithm>
#include <mutex>
#include <optional>
#include <set>

#include "common/base/limits.h"
#include "common/base/parallel.h"
#include "common/grammar/validate.h"
#include "indexer/analysis/tables.h"

namespace wfsearch::analysis {
namespace {

using Grammars = std::map<std::string, std::vector<Grammar>>;

struct Outcome {
  Grammar grammar;
  Status status;
  std::vector<std::string> warnings;
};

class Round {
 public:
  Round(flow::Files& files, const std::string& prefix, const Limits& limits)
      : files_(files),
        prefix_(prefix),
        limits_(limits),
        graph_(files),
        summaries_(Summarize(graph_)),
        tools_(graph_),
        shared_plans_(graph_.size()) {}

  // Nothing if it refuses a file.
  std::optional<Grammars> Run(const std::set<std::string>& wanted) {
    std::vector<uint32_t> units;
    for (uint32_t unit = 0; unit < graph_.size(); ++unit) {
      // A recursive one may be refused, and then its callers must do without it, wanted or not.
      if (wanted.contains(*graph_[unit].path) || graph_.IsRecursive(unit)) units.push_back(unit);
    }
    std::vector<Outcome> outcomes(units.size());
    ParallelFor(units.size(), [&](size_t i) { outcomes[i] = Analyze(units[i]); });
    for (const std::string& path : wanted) {
      for (Grammar& grammar : tools_.GrammarsOf(path, prefix_))
        Check(outcomes.emplace_back(Outcome{std::move(grammar)}));
    }

    Grammars grammars;
    std::map<std::string, size_t> sizes;
    bool all_stand = true;
    for (auto& [grammar, status, warnings] : outcomes) {
      const std::string path = grammar.file;
      flow::File& file = files_.at(path);
      file.status.Update(status);
      if ((sizes[path] += grammar.Size()) > limits::kGrammarSize) {
        file.status.Update(Invalid("{}:1: more rules and symbols than the limit of {}", path,
                                   limits::kGrammarSize));
      }
      all_stand &= file.status.ok();
      file.warnings.insert(file.warnings.end(), warnings.begin(), warnings.end());
      if (wanted.contains(path)) grammars[path].push_back(std::move(grammar));
    }
    return all_stand ? std::optional(std::move(grammars)) : std::nullopt;
  }

 private:
  Outcome Analyze(uint32_t unit) {
    std::optional<Plan> own;
    if (graph_.CycleOf(unit).size() == 1) own = MakePlan(graph_, summaries_, unit, limits_);
    const auto plan_of = [&](uint32_t number) -> const Plan& {
      if (own) return *own;
      auto& [once, plan] = shared_plans_[number];
      std::call_once(once, [&] {
        shared_plans_[number].second = MakePlan(graph_, summaries_, number, limits_);
      });
      return plan;
    };
    Outcome outcome{Lower(graph_, tools_, prefix_, unit, plan_of)};
    outcome.grammar.table = MakeTable(graph_, tools_, prefix_, unit, plan_of(unit), limits_);
    const auto warn = [&](std::string_view what) {
      outcome.warnings.push_back(fmt::format("{}:{}: '{}' {}", *graph_[unit].path,
                                             graph_[unit].unit->line, graph_[unit].unit->id, what));
    };
    if (plan_of(unit).retreated)
      warn("has too many linked conditions, so some are treated as independent");
    if (plan_of(unit).never_passes)
      warn("stops with an error under all settings, so some of its checks are ignored");
    Check(outcome);
    return outcome;
  }

  void Check(Outcome& outcome) const {
    outcome.grammar.labels["language"] = files_.at(outcome.grammar.file).language;
    outcome.status = Normalize(outcome.grammar, outcome.warnings);
  }

  flow::Files& files_;
  const std::string& prefix_;
  const Limits& limits_;
  CallGraph graph_;
  std::vector<Summary> summaries_;
  NamedTools tools_;
  std::vector<std::pair<std::once_flag, Plan>> shared_plans_;  // Of the units in cycles.
};

}  // namespace

Grammars Analyze(flow::Files& files, std::span<const std::string> wanted, const std::string& prefix,
                 const Limits& limits) {
  const std::set<std::string> paths(wanted.begin(), wanted.end());
  // What calls into a refused file must be analyzed again, without it.
  std::optional<Grammars> grammars;
  while (!grammars) grammars = Round(files, prefix, limits).Run(paths);
  for (auto& [path, file] : files) {
    std::set<std::string> seen;
    std::erase_if(file.warnings,
                  [&](const std::string& warning) { return !seen.insert(warning).second; });
  }
  return *std::move(grammars);
}

}  // namespace wfsearch::analysis
