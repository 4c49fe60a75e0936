// Finds the run that holds some tools with the fewest changes, and among those, asks least.
//
// Work down from the start, handing each term to a child that can hold it, and remember the best
// outcome for each node and set of terms. Only the terms' ancestors within the known cost are
// visited, and beside them, the branches that are marked as asking for a setting.
//
// A choice that costs nothing (a required input, an item of a list that is changed anyway) asks
// for its setting only if it *matters*: if some other arm would not do just as well.
//
// The hits of one query often reuse one another, so what is found for a workflow serves them all.

#pragma once

#include <absl/container/inlined_vector.h>

#include <forward_list>
#include <string>
#include <vector>

#include "common/base/number_map.h"
#include "searcher/find/run_plan.h"
#include "searcher/match/ancestors.h"

namespace wfsearch {

struct Run {
  // A rule whose settings the run needs.
  struct Ask {
    DocRef ref;
    uint32_t rule = 0;
    std::string scope;  // Goes before their names.
    bool is_change = false;
    bool is_only = false;  // The checks leave no other arm.
  };

  std::vector<RunPlan::Step> steps;
  absl::InlinedVector<Ask, 4> asks;  // Outermost first.
  Mask prepared = 0;                 // The terms whose steps only prepare.
};

class RunSearch {
 public:
  struct Goal {
    Mask wanted = 0;
    Cost bound = 0;
    Mask at_work = 0;  // For these, a step that only prepares will not do.
    friend bool operator==(const Goal&, const Goal&) = default;
  };

  RunSearch(const BoundQuery& query, std::span<const QueryTerm> terms, Budget& budget)
      : query_(query), terms_(terms), budget_(budget) {}
  ~RunSearch();

  // Empty if no run within the bound holds the terms, or if it is nested too deep.
  Run Find(DocRef ref, Goal goal);

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Doc : Ancestors {
    using Ancestors::Ancestors;
    uint32_t first_node = 0;  // Numbers the nodes of all docs in a row.
  };

  // A tree, as far as it holds terms or settings: a rule above `below`, or else two trees.
  struct Trace {
    uint32_t below = kNone;
    uint32_t beside = kNone;
    DocRef ref;
    uint32_t rule = kNone;
    Mask terms = 0;  // Those that the rule's own body supplies.
    bool asks = false;
  };
  struct Outcome {
    bool exists() const { return cost != kNever; }
    bool Beats(const Outcome& other) const {
      return cost != other.cost ? cost < other.cost : burden < other.burden;
    }

    Cost cost = kNever;
    uint32_t burden = 0;     // How much it asks of the user.
    uint32_t signature = 0;  // Equal for those that ask the same.
    uint32_t edited = 0;     // A Bloom filter of the settings that it has found a value for.
    uint32_t trace = kNone;
  };
  // A rule of the run, and the one whose body it is in.
  struct Frame {
    DocRef ref;
    uint32_t node;
    uint32_t outer;
  };
  struct Known {
    Outcome outcome;
    uint32_t round = 0;
    bool is_open = false;
  };
  struct Finished {
    DocRef ref;
    Mask terms;
    Goal goal;
    Outcome outcome;
  };

  struct Memory {
    NumberMap<const Doc*> by_ref;
    NumberMap<uint32_t> places;  // In `known`, by node and terms.
    std::vector<Known> known;
    std::vector<Frame> frames;
    // Only these two last from one Find to the next.
    std::vector<Trace> traces;
    std::vector<Finished> finished;
  };

  // A wide one also has the rules that cost a little more than the run.
  const Doc& DocOf(DocRef ref, bool is_wide = false);
  Outcome SolveDoc(DocRef ref, Mask terms);
  Outcome Solve(const Doc& doc, uint32_t node, Mask terms);
  Outcome Choose(const Doc& doc, uint32_t node, Mask terms);
  Outcome Body(const Doc& doc, uint32_t rule, Mask terms);
  Outcome Share(const Doc& doc, uint32_t rule, Mask terms, Outcome rest);
  Outcome Join(const Outcome& left, const Outcome& right);
  // Those of the terms that the rule's own body meets.
  Mask MetBy(const Doc& doc, uint32_t rule, Mask terms) {
    const Mask in_body = terms & doc.InBody(rule);
    return goal_.at_work == 0 ? in_body : in_body & ~Idle(doc.ref(), rule, in_body);
  }
  Mask Idle(DocRef ref, uint32_t rule, Mask terms);
  bool Prepares(DocRef ref, const RunPlan::Step& step) const;
  uint32_t BurdenOfSteps(DocRef ref, uint32_t rule, Mask terms);
  uint32_t Keep(const Trace& trace);
  void Charge(const Outline& outline, uint32_t rule, bool is_change, Outcome& outcome) const;
  bool Differ(const Doc& doc, uint32_t node, Mask terms, std::span<const Outcome> arms);
  Run Collect(uint32_t trace);
  RunPlan::Step StepAround(uint32_t frame) const;

  const BoundQuery& query_;
  std::span<const QueryTerm> terms_;
  Budget& budget_;
  Goal goal_;
  std::forward_list<Doc> docs_;
  uint32_t nodes_ = 0;
  Borrowed<Memory> memory_;
  size_t depth_ = 0;
  // Recursion is solved in rounds, each of which starts from the outcomes of the last.
  uint32_t round_ = 0;
  bool recursed_ = false;
  bool improved_ = false;
  bool was_too_deep_ = false;
};

}  // namespace wfsearch
