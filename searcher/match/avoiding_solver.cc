#include "searcher/match/avoiding_solver.h"

#include <algorithm>

namespace wfsearch {

AvoidingSolver::AvoidingSolver(const BoundQuery& query, Mask wanted, std::vector<Mask> forbidden,
                               SetSolver::Mode mode, Budget& budget)
    : query_(query),
      wanted_(wanted),
      forbidden_(std::move(forbidden)),
      mode_(mode),
      budget_(budget) {
  for (const Mask terms : forbidden_) unwanted_ |= terms;
}

Cost AvoidingSolver::Solve(DocRef root) {
  for (std::vector<DocRef> tasks = {root}; !tasks.empty();) {
    if (!budget_.Spend(20)) return kNever;
    const DocRef ref = tasks.back();
    if (!shared_.contains(ref.bits())) {
      const Skeleton skeleton = query_.index().segment(ref).skeleton(ref.doc);
      if (!Seed(skeleton, ref, tasks)) continue;
      Propagate(skeleton);
      shared_[ref.bits()] = active_.back() ? tables_[skeleton.start()] : Table{{0, 0}};
    }
    tasks.pop_back();
  }
  Cost best = kNever;
  for (const Entry& entry : shared_[root.bits()]) {
    if (Covers(entry.terms, wanted_)) best = std::min(best, entry.cost);
  }
  return best;
}

// False if reused grammars must be solved first; they are then on `tasks`.
bool AvoidingSolver::Seed(const Skeleton& skeleton, DocRef ref, std::vector<DocRef>& tasks) {
  direct_.assign(skeleton.rule_count(), 0);
  active_.assign(skeleton.node_count(), false);
  tables_.resize(std::max<size_t>(tables_.size(), skeleton.node_count()));
  for (uint32_t node = 0; node < skeleton.node_count(); ++node) tables_[node].clear();
  budget_.Spend(skeleton.rule_count() + 100);
  query_.MarkOccurrences(ref, skeleton, wanted_ | unwanted_, direct_, active_);
  const size_t waiting = tasks.size();
  for (uint32_t slot = 0; skeleton.is_slot(slot); ++slot) {
    if (!active_[slot]) continue;
    const DocRef reused = query_.index().Reused(ref, slot);
    if (const auto known = shared_.find(reused.bits()); known == shared_.end()) {
      tasks.push_back(reused);
    } else {
      tables_[slot] = known->second;
      budget_.Spend(4 * known->second.size());
    }
  }
  return tasks.size() == waiting;
}

void AvoidingSolver::Propagate(const Skeleton& skeleton) {
  for (uint32_t first = 0; first < skeleton.node_count(); first = skeleton.node(first).class_end) {
    const uint32_t end = skeleton.node(first).class_end;
    if (std::find(active_.begin() + first, active_.begin() + end, true) == active_.begin() + end)
      continue;
    bool recursive = false;
    for (uint32_t node = first; node < end; ++node) {
      for (const uint32_t rule : skeleton.uses(node)) {
        active_[skeleton.rule(rule).head] = true;
        recursive |= skeleton.rule(rule).head < end;
      }
    }
    for (bool changed = true; changed && budget_.ok(); changed &= recursive) {
      changed = false;
      for (uint32_t rule = skeleton.node(first).first_rule; rule < skeleton.node(end).first_rule;
           ++rule)
        changed |= ApplyRule(skeleton, rule);
    }
  }
}

// True if that changed its head's table.
bool AvoidingSolver::ApplyRule(const Skeleton& skeleton, uint32_t rule) {
  product_.clear();
  Insert(product_,
         {mode_ == SetSolver::Mode::kMatch ? 0 : skeleton.rule(rule).cost, direct_[rule]});
  for (const uint32_t child : skeleton.children(rule)) {
    if (!budget_.Spend(1)) return false;
    if (!active_[child]) continue;
    next_.clear();
    for (const Entry& left : product_) {
      for (const Entry& right : tables_[child])
        Insert(next_, {Add(left.cost, right.cost), left.terms | right.terms});
      if (!budget_.ok()) return false;
    }
    product_.swap(next_);
  }
  bool changed = false;
  for (const Entry& entry : product_) changed |= Insert(tables_[skeleton.rule(rule).head], entry);
  return changed;
}

bool AvoidingSolver::Insert(Table& table, Entry entry) {
  const auto beats = [&](const Entry& a, const Entry& b) {
    return a.cost <= b.cost && Covers(a.terms ^ unwanted_, b.terms ^ unwanted_);
  };
  if (!budget_.Spend(4 + forbidden_.size() + table.size()) || CoversAny(entry.terms, forbidden_) ||
      std::ranges::any_of(table, [&](const Entry& other) { return beats(other, entry); }))
    return false;
  std::erase_if(table, [&](const Entry& other) { return beats(entry, other); });
  table.push_back(entry);
  return true;
}

}  // namespace wfsearch
