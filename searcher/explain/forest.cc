#include "searcher/explain/forest.h"

#include <absl/container/flat_hash_map.h>

#include <queue>

namespace wfsearch {
namespace {

constexpr uint32_t kNone = Forest::kNone;
using MinHeap = std::priority_queue<std::pair<Cost, uint32_t>,
                                    std::vector<std::pair<Cost, uint32_t>>, std::greater<>>;

// Finds states from the leaves up, cheapest first (Knuth 1977).
class InsidePass {
 public:
  InsidePass(const Region& region, Forest& forest, Budget& budget)
      : region_(region), forest_(forest), budget_(budget) {}

  void Run() {
    // Most forests are small, and then growing these costs more than filling them.
    const size_t guess = 3 * region_.rules().size();
    cells_.reserve(guess);
    joins_.reserve(guess);
    links_.reserve(guess);
    states_.reserve(guess);
    forest_.states.reserve(guess);
    forest_.edges.reserve(guess);
    for (const Region::Variable& variable : region_.variables())
      cells_.push_back({variable.distance, variable.outside});
    for (uint32_t rule = 0; rule < region_.rules().size(); ++rule) Binarize(rule);
    std::vector<Graph::Edge> uses;
    uses.reserve(2 * joins_.size());
    for (uint32_t number = 0; number < joins_.size(); ++number) {
      const Join& join = joins_[number];
      if (join.parts[0] == kNone) Offer(join, kNone, kNone);
      if (join.parts[0] != kNone) uses.emplace_back(join.parts[0], number);
      if (join.parts[1] != kNone && join.parts[1] != join.parts[0])
        uses.emplace_back(join.parts[1], number);
    }
    const Graph joins_of(cells_.size(), uses);
    while (!agenda_.empty() && budget_.ok()) {
      const auto [cost, state] = agenda_.top();
      agenda_.pop();
      if (cost != forest_.states[state].inside) continue;
      const uint32_t cell = links_[state].cell;
      links_[state].next = std::exchange(cells_[cell].settled, state);
      for (const uint32_t number : joins_of[cell]) Extend(joins_[number], cell, state);
    }
    if (const auto goal = states_.find(region_.goal()); goal != states_.end())
      forest_.goal = goal->second;
  }

 private:
  // A variable, or the front of a body.
  struct Cell {
    Cost distance;
    Mask outside;
    uint32_t settled = kNone;  // Its last settled state.
  };
  struct Join {
    uint32_t cell;
    uint32_t rule;
    uint32_t parts[2];
  };
  struct Link {
    uint32_t cell;
    uint32_t next = kNone;  // The state of that cell settled before it.
  };

  void Binarize(uint32_t number) {
    const Region::Rule& rule = region_.rules()[number];
    const std::span<const uint32_t> children = region_.children(rule);
    // From the back, so that each front knows what the rest of the body can add.
    Cell front = {Add(cells_[rule.head].distance, rule.cost), cells_[rule.head].outside};
    uint32_t cell = rule.head;
    size_t size = children.size();
    for (; size > 2; --size) {
      front.outside |= region_.variables()[children[size - 1]].below;
      cells_.push_back(front);
      const auto next = static_cast<uint32_t>(cells_.size() - 1);
      joins_.push_back({std::exchange(cell, next), number, {next, children[size - 1]}});
    }
    joins_.push_back(
        {cell, number, {size > 0 ? children[0] : kNone, size > 1 ? children[1] : kNone}});
  }

  void Extend(const Join& join, uint32_t cell, uint32_t state) {
    if (join.parts[1] == kNone) {
      Offer(join, state, kNone);
      return;
    }
    // Where both parts are one cell, the other order would only give the same trees again.
    const bool is_left = join.parts[0] == cell;
    for (uint32_t other = cells_[join.parts[is_left ? 1 : 0]].settled; other != kNone;
         other = links_[other].next) {
      Offer(join, is_left ? state : other, is_left ? other : state);
    }
  }

  void Offer(const Join& join, uint32_t left, uint32_t right) {
    const Region::Rule& rule = region_.rules()[join.rule];
    const bool completes = join.cell == rule.head;
    const Forest::Edge edge{0, join.rule, completes ? rule.cost : 0, {left, right}};
    Forest::State made{completes ? rule.head : kNone, rule.direct, edge.cost};
    for (const uint32_t part : edge.parts) {
      if (part == kNone) continue;
      made.terms |= forest_.states[part].terms;
      made.inside = Add(made.inside, forest_.states[part].inside);
      made.excess += forest_.states[part].excess;
    }
    const Cell& cell = cells_[join.cell];
    if (!budget_.Spend(4) || (made.terms & region_.avoided()) != 0 ||
        !Covers(made.terms | cell.outside, region_.goal()))
      return;
    if (const Cost total = Add(made.inside, cell.distance); total > region_.bound()) {
      forest_.cut = std::min(forest_.cut, total);
      return;
    }
    budget_.Spend(60);
    const auto [place, added] =
        states_.try_emplace(uint64_t{join.cell} << 32 | made.terms, forest_.states.size());
    if (added) {
      forest_.states.emplace_back();
      links_.push_back({join.cell});
    }
    forest_.edges.emplace_back(edge).state = place->second;
    if (made.inside >= forest_.states[place->second].inside) return;
    if (completes) made.excess += region_.ExcessOf(rule);
    made.best_edge = static_cast<uint32_t>(forest_.edges.size() - 1);
    forest_.states[place->second] = made;
    agenda_.emplace(made.inside, place->second);
  }

  const Region& region_;
  Forest& forest_;
  Budget& budget_;
  std::vector<Cell> cells_;
  std::vector<Join> joins_;
  std::vector<Link> links_;  // By state.
  absl::flat_hash_map<uint64_t, uint32_t> states_;
  MinHeap agenda_;
};

void FindOutsideCosts(Forest& forest) {
  MinHeap agenda;
  agenda.emplace(forest.states[forest.goal].outside = 0, forest.goal);
  while (!agenda.empty()) {
    const auto [outside, state] = agenda.top();
    agenda.pop();
    if (outside != forest.states[state].outside) continue;
    for (const uint32_t number : forest.edges_of[state]) {
      const Forest::Edge& edge = forest.edges[number];
      for (int side = 0; side < 2 && edge.parts[side] != kNone; ++side) {
        const uint32_t sibling = edge.parts[1 - side];
        const Cost cost =
            Add(Add(outside, edge.cost), sibling == kNone ? 0 : forest.states[sibling].inside);
        Cost& known = forest.states[edge.parts[side]].outside;
        if (cost < known) agenda.emplace(known = cost, edge.parts[side]);
      }
    }
  }
}

}  // namespace

Forest::Forest(const Region& region, Budget& budget) : cut(region.cut()) {
  if (budget.ok()) InsidePass(region, *this, budget).Run();
  if (!budget.ok()) goal = kNone;
}

void Forest::PrepareToEnumerate() {
  if (goal == kNone) return;
  std::vector<Graph::Edge> owned;
  owned.reserve(edges.size());
  for (const Edge& edge : edges) owned.emplace_back(edge.state, owned.size());
  edges_of = Graph(states.size(), owned);
  FindOutsideCosts(*this);
}

}  // namespace wfsearch
