// Turns a workflow's steps into statements.
//
// Galaxy has no loop to write: a step that is given a collection runs for each element. So each
// value is marked with whether it may be many, and a step is put in a Loop if its condition, or one
// in its subworkflow, reads such a value. The term of such a value stands for one element. Its
// Unknowns have depth 1, so the loop of each step that uses it picks an element of its own.

#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "indexer/languages/galaxy/library.h"
#include "indexer/languages/javascript/translator.h"

namespace wfsearch::galaxy {

// What a value is computed from.
struct Reach {
  void Add(const Reach& other) {
    many |= other.many;
    inputs |= other.inputs;
  }

  bool many = false;    // It may be a collection, even if each parameter and dataset given is one.
  uint64_t inputs = 0;  // Of the workflow, by step number modulo 64.
};

struct Traced {
  javascript::Value value;
  Reach reach;
  bool is_input = false;  // No tool makes it, so it may be there even if its workflow is skipped.
};

// What callers need to know of a workflow.
struct Summary {
  std::map<std::string, Traced> outputs;  // Without their terms.
  uint64_t tested = 0;                    // The inputs that conditions depend on, here or below.
};

struct Context {
  Library& library;
  std::map<const Workflow*, Summary>& summaries;
  flow::Terms& terms;
  javascript::Budget budget;
};

// Adds the workflow's summary too. A callee that has none yet may do anything.
flow::Unit BuildUnit(Context& context, const Workflow& workflow, flow::File& file);

}  // namespace wfsearch::galaxy
