// Which rules need which, worked out as Snakemake does it: from a target, through each input, to
// the rules whose outputs fit. Files are patterns here, so one job stands for many real ones.

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "indexer/languages/snakemake/interpreter.h"
#include "indexer/languages/snakemake/patterns.h"

namespace wfsearch::snakemake {

class Jobs {
 public:
  struct Need {
    Term when;  // In settings alone.
    size_t job;
    Term is_sure = nullptr;  // Null if it is needed whenever `when` holds.
  };
  struct Job {
    size_t rule = 0;
    std::map<std::string, Term> wildcards;
    std::vector<Need> needs;
  };
  // The job for an input that may be any file at all. It needs nothing itself.
  static constexpr size_t kAnything = 0;

  explicit Jobs(Interpreter& interpreter);

  // The job of a rule that is asked for by name, with all that it needs worked out.
  size_t Ask(size_t rule);
  const Job& operator[](size_t job) const { return jobs_[job]; }
  size_t size() const { return jobs_.size(); }

  bool HasWildcards(size_t rule) const { return !wildcards_[rule].empty(); }
  // One of its files as shipped, with its wildcards in braces. Empty if it has none.
  std::string FileOf(size_t rule) const;

 private:
  struct Output {
    size_t rule;
    Term when;
    Pattern pattern;
    std::vector<Pattern> shipped;
  };
  using Files = std::vector<std::pair<Term, Term>>;  // Each a condition and a text.

  void AddOutput(size_t rule, Term when, const Pattern& file);
  void Flatten(Ref value, Term when, const Job* job, size_t depth, Files& files);
  void Expand(size_t number);
  const std::vector<Need>& MakersOf(const Pattern& file);
  size_t JobOf(size_t rule, const std::map<std::string, Pattern>& wildcards);
  Term DoubtOf(Term condition);
  Term IsAsShipped(const Pattern& pattern);
  Term AnyValueOf(const std::string& wildcard);

  Interpreter& interpreter_;
  Heap& heap_;
  const std::vector<Rule>& rules_;
  std::vector<Output> outputs_;
  std::vector<std::set<std::string>> wildcards_;  // By rule.
  std::vector<Job> jobs_ = {{}};
  size_t expanded_ = 1;
  std::vector<std::vector<size_t>> jobs_of_;  // By rule.
  std::map<Term, std::vector<Need>> makers_;
  std::map<std::string, Term> any_values_;
};

}  // namespace wfsearch::snakemake
