#include "indexer/languages/nextflow/heap.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <ranges>
#include <utility>

#include "indexer/languages/nextflow/channels.h"

namespace wfsearch::nextflow {
namespace {

using flow::Term;
using Kind = flow::TermNode::Kind;

bool MayChange(const Cell& cell) {
  return !cell.is_params && cell.term->kind > Kind::kText && !cell.term->IsCondition() &&
         !IsChannel(cell.term);
}

template <typename Item>
void AddNew(const std::vector<Item>& more, std::vector<Item>& items) {
  absl::flat_hash_set<Item> known(items.begin(), items.end());
  for (const Item item : more) {
    if (known.insert(item).second) items.push_back(item);
  }
}

Term TermAfter(const Heap::Arm& arm, Cell* cell) {
  const auto changed = arm.changes.cells.find(cell);
  return changed != arm.changes.cells.end() ? changed->second : cell->term;
}

}  // namespace

Cell* Heap::New(Term term) { return &cells_.emplace_back(Cell{term, is_timeless_ ? 0 : clock_}); }

Slot* Heap::NewSlot(std::string name, Cell* cell) {
  return &slots_.emplace_back(Slot{std::move(name), cell, is_timeless_ ? 0 : clock_});
}

void Heap::Set(Slot& slot, Cell* cell) {
  journal_.push_back({&slot, std::exchange(slot.cell, cell)});
}

void Heap::Store(Cell& cell, Term term) {
  journal_.push_back({nullptr, &cell, std::exchange(cell.term, term)});
}

void Heap::Change(Cell& cell, Term term, uint32_t depth) {
  absl::flat_hash_set<Cell*> seen = {&cell};
  std::vector<Cell*> open = cell.affects;
  while (!open.empty()) {
    Cell* other = open.back();
    open.pop_back();
    ++work_;
    if (!seen.insert(other).second) continue;
    Store(*other, terms_.Unknown("a changed value", depth));
    open.insert(open.end(), other->affects.begin(), other->affects.end());
  }
  Store(cell, term);
}

void Heap::Link(Cell& left, Cell& right) {
  if (!MayChange(right)) return;
  left.affects.push_back(&right);
  right.affects.push_back(&left);
}

void Heap::Inherit(const Cell& source, Cell& result) {
  if (&source == &result || (source.parts.empty() && source.closures.empty())) return;
  work_ += (source.parts.size() + result.parts.size()) / 8 + source.closures.size();
  AddNew(source.closures, result.closures);
  AddNew(source.parts, result.parts);
}

void Heap::PutIn(Cell& part, Cell& whole) {
  Inherit(part, whole);
  if (!MayChange(part)) return;
  part.affects.push_back(&whole);
  whole.parts.push_back(&part);
}

void Heap::Derive(Cell& result, std::span<Cell* const> sources) {
  for (Cell* source : sources) {
    Inherit(*source, result);
    if (!MayChange(result)) continue;
    Link(result, *source);
    work_ += source->parts.size() / 8;
    for (Cell* part : source->parts) Link(result, *part);
  }
}

Changes Heap::Try(absl::FunctionRef<void()> work) {
  const size_t start = journal_.size();
  work();
  work_ += (journal_.size() - start) / 8;
  Changes changes;
  for (; journal_.size() > start; journal_.pop_back()) {
    const auto [slot, cell, term] = journal_.back();
    if (slot != nullptr) {
      changes.slots.try_emplace(slot, std::exchange(slot->cell, cell));
    } else {
      changes.cells.try_emplace(cell, std::exchange(cell->term, term));
    }
  }
  return changes;
}

// An arm that leaves a variable undefined has no say, since a run that read it would stop.
Cell* Heap::MergeSlot(Slot& slot, std::span<const Arm> arms) {
  std::vector<Cell*> sources;
  Term term = nullptr;
  for (const Arm& arm : std::views::reverse(arms)) {
    const auto changed = arm.changes.slots.find(&slot);
    Cell* cell = changed != arm.changes.slots.end() ? changed->second : slot.cell;
    if (cell == nullptr) continue;
    const Term value = TermAfter(arm, cell);
    term = term == nullptr ? value : terms_.Select(arm.condition, value, term);
    if (sources.empty() || sources.back() != cell) sources.push_back(cell);
  }
  if (sources.size() < 2) return sources.empty() ? nullptr : sources[0];
  Cell* merged = New(term);
  for (Cell* source : sources) {
    merged->is_unstable |= source->is_unstable;
    Inherit(*source, *merged);
    Link(*merged, *source);
  }
  return merged;
}

void Heap::Merge(std::span<const Arm> arms, uint64_t start) {
  Changes merged;
  for (const Arm& arm : arms) {
    for (const auto& [slot, cell] : arm.changes.slots) {
      if (!merged.slots.contains(slot)) merged.slots[slot] = MergeSlot(*slot, arms);
    }
    for (const auto& [cell, last] : arm.changes.cells) {
      const auto [place, added] = merged.cells.try_emplace(cell, last);
      if (!added || cell->born >= start) continue;
      place->second = TermAfter(arms.back(), cell);
      for (const Arm& other : std::views::reverse(arms))
        place->second = terms_.Select(other.condition, TermAfter(other, cell), place->second);
    }
  }
  work_ += arms.size() * (merged.slots.size() + merged.cells.size()) / 8;
  for (const auto& [slot, cell] : merged.slots) Set(*slot, cell);
  for (const auto& [cell, term] : merged.cells) Store(*cell, term);
}

void Heap::Blur(const Changes& changes, uint32_t depth) {
  for (const auto& [slot, last] : changes.slots) {
    Cell* unknown = New(terms_.Unknown(slot->name, depth));
    if (last != nullptr && IsChannel(last->term)) {
      const Term has_items = terms_.Doubt("whether " + slot->name + " gets items", depth);
      unknown->term = terms_.Refined(unknown->term, NewChannel(terms_, has_items));
    }
    for (Cell* source : {slot->cell, last}) {
      if (source == nullptr) continue;
      Inherit(*source, *unknown);
      Link(*unknown, *source);
    }
    Set(*slot, unknown);
  }
  for (const auto& [cell, last] : changes.cells)
    Store(*cell, terms_.Unknown("a changed value", depth));
}

void Heap::Beforehand(absl::FunctionRef<void()> work) {
  const size_t start = journal_.size();
  const bool was_timeless = std::exchange(is_timeless_, true);
  work();
  is_timeless_ = was_timeless;
  journal_.resize(start);
}

}  // namespace wfsearch::nextflow
