#include "searcher/find/run_planner.h"

#include <algorithm>

#include "searcher/find/run_settings.h"
#include "searcher/find/run_text.h"
#include "searcher/match/set_solver.h"
#include "searcher/suggest/near_miss.h"

namespace wfsearch {

Cost RunPlanner::Changes(DocRef ref, Mask wanted) {
  Cost least = 0;
  bool on_best_tree = true;
  ForEachTerm(wanted, [&](uint32_t term) {
    const Posting* posting = tools_.Find(ref, term);
    least = std::max(least, posting != nullptr ? posting->cost : kNever);
    on_best_tree &= posting != nullptr && posting->on_best_tree;
  });
  if (on_best_tree || least == kNever || std::has_single_bit(wanted)) return least;
  // Often the dearest tool's changes serve the others too, and that search reads far less.
  SetSolver solver(tools_, wanted, SetSolver::Mode::kChanges, budget_);
  const Cost cost = solver.Solve(ref, least, least);
  return cost != kNever ? cost : solver.Solve(ref, least + 1);
}

RunPlan RunPlanner::Plan(DocRef ref, Mask wanted, Cost changes, Mask at_work) {
  RunPlan plan;
  if (wanted == 0) return plan;
  if (!search_) search_.emplace(tools_, terms_, budget_);
  if (changes == kNever) {
    plan.conflict = ExplainMiss(tools_, terms_, ref, wanted, budget_).reason;
    ForEachTerm(wanted, [&](uint32_t term) {
      const Posting* posting = tools_.Find(ref, term);
      if (posting == nullptr) return;
      const Run run = search_->Find(ref, {Bit(term), posting->cost});
      plan.steps.insert(plan.steps.end(), run.steps.begin(), run.steps.end());
    });
    return plan;
  }
  Run run = search_->Find(ref, {wanted, changes});
  if ((run.prepared & at_work) != 0) {
    Run better = search_->Find(ref, {wanted, Add(changes, kHalving), at_work & wanted});
    if (!better.steps.empty()) run = std::move(better);
  }
  plan.steps = std::move(run.steps);
  std::ranges::sort(plan.steps, {}, &RunPlan::Step::term);
  if (run.asks.empty()) return plan;
  WriteSettings(tools_.index().segment(ref), ref.doc, SettingsOf(tools_.index(), run.asks), plan);
  return plan;
}

}  // namespace wfsearch
