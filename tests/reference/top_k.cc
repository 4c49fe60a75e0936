#include "tests/reference/top_k.h"

#include <set>

#include "common/base/parallel.h"

namespace wfsearch::reference {
namespace {

void Keep(Ranking& ranking, Cost cost, const std::string& id, size_t k) {
  const Ranking::value_type hit = {cost, id};
  ranking.insert(std::ranges::lower_bound(ranking, hit), hit);
  ranking.resize(std::min(ranking.size(), k));
}

}  // namespace

Ranking ScoreEverything(const Repository& repository, const Terms& terms, size_t k) {
  Solver solver(repository, terms, kScore);
  Ranking ranking;
  for (size_t position = 0; position < repository.entries().size(); ++position) {
    if (const auto cost = solver.Solve(position))
      Keep(ranking, *cost, repository.entries()[position].grammar.id, k);
  }
  return ranking;
}

ThresholdAlgorithm::ThresholdAlgorithm(const Repository& repository)
    : repository_(repository), lists_(repository.keyword_count() + 1) {
  for (const Entry& entry : repository.entries()) {
    std::set<int> held(entry.keywords.begin(), entry.keywords.end());
    for (const size_t part : entry.reused) held.insert(held_[part].begin(), held_[part].end());
    for (const int keyword : held) lists_[keyword].push_back({0, held_.size()});
    held_.emplace_back(held.begin(), held.end());
  }
  ParallelFor(lists_.size(), [&](size_t keyword) {
    Solver solver(repository, {static_cast<int>(keyword)}, kOptScore);
    for (Posting& posting : lists_[keyword]) posting.cost = solver.Solve(posting.position).value();
    std::ranges::sort(lists_[keyword], {}, [&](const Posting& posting) {
      return std::tie(posting.cost, repository.entries()[posting.position].grammar.id);
    });
  });
}

bool ThresholdAlgorithm::HoldsAll(size_t position, const Terms& terms) const {
  return std::ranges::all_of(
      terms, [&](int term) { return std::ranges::binary_search(held_[position], term); });
}

std::vector<size_t> ThresholdAlgorithm::Candidates(const Terms& terms) const {
  std::vector<size_t> candidates;
  for (const Posting& posting : lists_[terms.front()]) {
    if (HoldsAll(posting.position, terms)) candidates.push_back(posting.position);
  }
  std::ranges::sort(candidates);
  return candidates;
}

Ranking ThresholdAlgorithm::TopK(const Terms& terms, size_t k, size_t* random_accesses) const {
  Solver solver(repository_, terms, kOptScore);
  Ranking ranking;
  std::set<size_t> seen;
  for (size_t depth = 0;; ++depth) {
    Ranking::value_type threshold;
    for (const int term : terms) {
      if (depth == lists_[term].size()) return ranking;
      const Posting& posting = lists_[term][depth];
      const std::string& id = repository_.entries()[posting.position].grammar.id;
      threshold = std::max(threshold, {posting.cost, id});
      if (!seen.insert(posting.position).second || !HoldsAll(posting.position, terms)) continue;
      if (random_accesses != nullptr) ++*random_accesses;
      if (const auto cost = solver.Solve(posting.position)) Keep(ranking, *cost, id, k);
    }
    if (ranking.size() == k && ranking.back() <= threshold) return ranking;
  }
}

}  // namespace wfsearch::reference
