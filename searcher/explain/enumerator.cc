#include "searcher/explain/enumerator.h"

#include <algorithm>

#include "common/base/bytes.h"

namespace wfsearch {
namespace {

constexpr uint32_t kNone = Forest::kNone;

uint64_t SignatureOf(uint32_t tree) { return Hash(BytesOfOne(tree)); }

}  // namespace

Enumerator::Enumerator(const Region& region, const Forest& forest, TreeStore& store, Keep keep,
                       Budget& budget)
    : region_(region),
      forest_(forest),
      store_(store),
      keep_(std::move(keep)),
      budget_(budget),
      stream_of_(forest.states.size()) {}

std::optional<Enumerator::Found> Enumerator::Next() {
  if (forest_.goal == kNone) return std::nullopt;
  const Stream& goal = StreamOf(forest_.goal);
  if (goal.items.size() == returned_) Want(forest_.goal);
  while (goal.items.size() == returned_) {
    if (agenda_.empty() || !budget_.Spend(40)) return std::nullopt;
    const Turn turn = agenda_.top();
    const bool valid = StreamOf(turn.state).turn == turn.number;
    if (valid && turn.cost > region_.bound()) return std::nullopt;
    agenda_.pop();
    if (valid) Advance(turn.state);
  }
  const Item& item = items_[goal.items[returned_++]];
  return Found{item.tree, item.cost};
}

Enumerator::Stream& Enumerator::StreamOf(uint32_t state) {
  if (stream_of_[state] != nullptr) return *stream_of_[state];
  Stream& stream = *(stream_of_[state] = &streams_.emplace_back());
  const Forest::State& about = forest_.states[state];
  if (region_.view() == View::kFocused && about.variable != kNone && about.terms == 0) {
    const uint32_t tree = store_.Folded(about.variable, about.excess);
    Emit(state, {about.inside, SignatureOf(tree), tree});
    return stream;
  }
  budget_.Spend(100 + 10 * forest_.edges_of[state].size());
  for (const uint32_t number : forest_.edges_of[state]) {
    Cost cost = forest_.edges[number].cost;
    for (const uint32_t part : forest_.edges[number].parts) {
      if (part != kNone) cost = Add(cost, forest_.states[part].inside);
    }
    stream.candidates.push({cost, number, {0, 0}});
  }
  return stream;
}

void Enumerator::Want(uint32_t state) {
  StreamOf(state).wanted = true;
  Schedule(state);
}

void Enumerator::Schedule(uint32_t state) {
  Stream& stream = StreamOf(state);
  stream.turn = ++turns_;
  if (!stream.wanted || stream.candidates.empty()) return;
  agenda_.push(
      {Add(stream.candidates.top().cost, forest_.states[state].outside), stream.turn, state});
}

void Enumerator::Advance(uint32_t state) {
  Stream& stream = StreamOf(state);
  Candidate candidate = stream.candidates.top();
  stream.candidates.pop();
  const Forest::Edge& edge = forest_.edges[candidate.edge];
  Item item{edge.cost, 0, kNone, {kNone, kNone}};
  for (int side = 0; side < 2 && edge.parts[side] != kNone; ++side) {
    Stream& part = StreamOf(edge.parts[side]);
    if (candidate.positions[side] >= part.items.size()) {
      part.waiting.push_back(candidate);
      Schedule(state);
      Want(edge.parts[side]);
      return;
    }
    item.parts[side] = part.items[candidate.positions[side]];
    item.cost = Add(item.cost, items_[item.parts[side]].cost);
    item.signature += items_[item.parts[side]].signature;
  }
  if (item.cost > candidate.cost) {
    candidate.cost = item.cost;
    stream.candidates.push(candidate);
    Schedule(state);
    return;
  }
  // Each pair of positions is reached from just one other.
  const auto [left, right] = candidate.positions;
  if (edge.parts[1] != kNone)
    stream.candidates.push({item.cost, candidate.edge, {left, right + 1}});
  if (edge.parts[0] != kNone && right == 0)
    stream.candidates.push({item.cost, candidate.edge, {left + 1, 0}});
  Schedule(state);
  Build(state, candidate, item);
}

void Enumerator::Build(uint32_t state, const Candidate& candidate, Item item) {
  // Children are unordered, so a repeated symbol gives the same bag of subtrees in several ways.
  const uint32_t rule = forest_.edges[candidate.edge].rule;
  const std::span<const uint32_t> children = region_.children(region_.rules()[rule]);
  if (children.size() > 1 && !built_.emplace(state, rule, item.signature).second) return;
  if (forest_.states[state].variable != kNone) {
    subtrees_.clear();
    for (const Item* front = &item; front != nullptr;) {
      const auto [left, right] = front->parts;
      if (right != kNone) subtrees_.push_back(items_[right].tree);
      if (left != kNone && items_[left].tree != kNone) subtrees_.push_back(items_[left].tree);
      front = left != kNone && items_[left].tree == kNone ? &items_[left] : nullptr;
    }
    std::ranges::reverse(subtrees_);
    item.tree = store_.Apply(region_.rules()[rule], subtrees_);
    item.signature = SignatureOf(item.tree);
    budget_.Spend(40 + 10 * store_[item.tree].child_count);
    if (!keep_(item.tree, StreamOf(state).trees)) return;
  }
  Emit(state, item);
}

void Enumerator::Emit(uint32_t state, const Item& item) {
  Stream& stream = StreamOf(state);
  stream.items.push_back(static_cast<uint32_t>(items_.size()));
  if (item.tree != kNone) stream.trees.push_back(item.tree);
  items_.push_back(item);
  stream.wanted = false;
  Schedule(state);
  for (const Candidate& candidate : stream.waiting) {
    const uint32_t waiter = forest_.edges[candidate.edge].state;
    StreamOf(waiter).candidates.push(candidate);
    Schedule(waiter);
  }
  stream.waiting.clear();
}

}  // namespace wfsearch
