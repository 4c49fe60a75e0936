// The variables and objects of a script that is being followed, and what branches do to them.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "common/steps/term.h"

namespace wfsearch::nextflow {

struct Closure;

// An object. Variables share it as they do in Groovy, so a change shows under each of its names.
struct Cell {
  flow::Term term = nullptr;
  uint64_t born = 0;
  bool is_unstable = false;  // A closure may change it at any time.
  bool is_closure = false;   // Surely the one of `closures`.
  bool is_params = false;    // The object `params`, whose entries have slots of their own.
  bool is_template = false;  // A GString, or a list that was made with one.
  std::vector<const Closure*> closures;  // That it may be, or hold.
  std::vector<Cell*> affects;            // What it may be the same as, or a part of.
  std::vector<Cell*> parts;
};

// A variable.
struct Slot {
  std::string name;
  Cell* cell = nullptr;  // Null while it is undefined.
  uint64_t born = 0;
  bool is_unstable = false;
  bool is_masked = false;  // It is the script's, and a workflow has assigned to its name.
};

struct Scope {
  Scope* outer = nullptr;
  std::map<std::string, Slot*, std::less<>> slots;
};

// What some code left in the variables and objects that it changed.
struct Changes {
  absl::flat_hash_map<Slot*, Cell*> slots;
  absl::flat_hash_map<Cell*, flow::Term> cells;
};

class Heap {
 public:
  struct Arm {
    flow::Term condition;  // It is taken if this holds, and that of no earlier arm does.
    Changes changes;
  };

  // Adds to `work` what takes more than a step.
  Heap(flow::Terms& terms, size_t& work) : terms_(terms), work_(work) {}

  Cell* New(flow::Term term);
  Slot* NewSlot(std::string name, Cell* cell);
  Scope* NewScope(Scope* outer) { return &scopes_.emplace_back(Scope{outer}); }
  // What is made from now on is born later than this.
  uint64_t Now() { return ++clock_; }

  void Set(Slot& slot, Cell* cell);
  // Whatever the cell may be the same as, or a part of, becomes unknown.
  void Change(Cell& cell, flow::Term term, uint32_t depth);
  void PutIn(Cell& part, Cell& whole);
  // Notes that `result` may hold what `source` holds.
  void Inherit(const Cell& source, Cell& result);
  // Notes that `result` may be any of `sources`, or a part of one.
  void Derive(Cell& result, std::span<Cell* const> sources);

  // Does `work`, and takes back its changes.
  Changes Try(absl::FunctionRef<void()> work);
  // Makes the changes of the arm that is taken. One of them always is. They began at `start`.
  void Merge(std::span<const Arm> arms, uint64_t start);
  // Makes unknown all that `changes` names.
  void Blur(const Changes& changes, uint32_t depth);
  // Does `work` as if before all else: no Try takes it back.
  void Beforehand(absl::FunctionRef<void()> work);

 private:
  struct Undo {
    Slot* slot = nullptr;
    Cell* cell = nullptr;  // The slot's, or else the one that held `term`.
    flow::Term term = nullptr;
  };

  void Store(Cell& cell, flow::Term term);
  void Link(Cell& left, Cell& right);
  Cell* MergeSlot(Slot& slot, std::span<const Arm> arms);

  flow::Terms& terms_;
  size_t& work_;
  std::deque<Cell> cells_;
  std::deque<Slot> slots_;
  std::deque<Scope> scopes_;
  std::vector<Undo> journal_;
  uint64_t clock_ = 0;
  bool is_timeless_ = false;
};

}  // namespace wfsearch::nextflow
