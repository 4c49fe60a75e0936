// Defaults: carries constants, settings and defaults through calls.
//
// Each call that is looked into has a frame, as has each loop. Evaluating a reader's term in a
// frame gives a term whose only leaves are *subjects*: the settings of the entry, and the unknowns
// of each frame. So `aligner == 'bwa'`, three calls down, becomes a test of `params.aligner`.
// Nothing is evaluated until a condition needs it.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "indexer/analysis/call_graph.h"

namespace wfsearch::analysis {

struct Place {
  const std::string* path = nullptr;
  uint32_t line = 0;
};

// An Unknown of the evaluated terms. Its depth is the number of the loop that it varies in, or 0.
struct Subject {
  std::string setting;  // Its name, if users can set it.
  // A constant, or null for none. Absent means "not set": the default is then another term.
  flow::Term default_value = nullptr;
  flow::Domain domain;
  Place place;                         // Where it is first tested.
  bool may_stream = false;             // It may be a channel.
  bool is_switch = false;              // While it is unset, a script takes it as true or false.
  const flow::Input* input = nullptr;  // That declares it, if any.
};

using Subjects = absl::flat_hash_map<flow::Term, Subject>;

// One call of a unit, or one loop in it.
struct Frame {
  uint32_t unit = 0;
  Frame* top = nullptr;     // That of the call, which may be this one.
  Frame* outer = nullptr;   // Of a loop: the frame around it.
  Frame* caller = nullptr;  // Of a call, but for the entry.
  const flow::Call* call = nullptr;
  uint32_t loop = 0;   // The innermost loop around it, in any unit. Outer ones have lower numbers.
  uint32_t depth = 0;  // How many loops of its own unit are around it.
  std::string scope;   // Goes before the names of its settings.
  absl::flat_hash_map<flow::Term, flow::Term> values;
  // These are by site, and only in the frame of a call.
  absl::flat_hash_map<uint32_t, Frame*> inner;
  absl::flat_hash_map<uint32_t, flow::Term> reached;
};

class Values {
 public:
  enum Detail : uint8_t { kRough, kExact };  // See Terms::Refined.

  // The results are made in `terms`, and their leaves entered in `subjects`.
  Values(const CallGraph& graph, uint32_t entry, int64_t budget, flow::Terms& terms,
         Subjects& subjects, Detail detail = kRough);

  Frame& entry() { return frames_.front(); }
  // These take the frame of a call, and a site of its unit.
  Frame& FrameAround(Frame& top, uint32_t site);
  Frame& CalleeFrame(Frame& top, uint32_t site);
  // When the statement runs, given that its unit does.
  flow::Term Runs(Frame& top, uint32_t site);

  flow::Term Evaluate(Frame& frame, flow::Term term);

  // By number. The first stands for the run itself.
  const std::vector<Place>& loops() const { return loops_; }
  // The conditions of the Ifs that were met, in that order.
  const std::vector<std::pair<flow::Term, Place>>& tests() const { return tests_; }
  // Whether some value was too long or too deep to follow, and is unknown instead.
  bool retreated() const { return retreated_; }

 private:
  flow::Term Dispatch(Frame& frame, flow::Term term);
  flow::Term Compound(Frame& frame, flow::Term term);
  flow::Term Param(Frame& top, flow::Term term);
  flow::Term Global(Frame& frame, flow::Term term);
  flow::Term Declared(Frame& frame, flow::Term term);
  flow::Term Configured(Frame& frame, flow::Term term);
  flow::Term Output(Frame& frame, flow::Term term);
  flow::Term Each(Frame& frame, flow::Term value);
  flow::Term Setting(const std::string& name, const std::string& shown, const flow::Input* input,
                     Frame& frame, bool may_stream);
  flow::Term NewSubject(std::string_view shown, uint32_t loop, Subject subject);
  flow::Term NewUnknown(std::string_view shown, uint32_t loop, const flow::Domain& domain = {});
  flow::Domain Copy(flow::Domain domain);
  flow::Term UnlessUnset(flow::Term subject, flow::Term otherwise);

  const CallGraph& graph_;
  const flow::Globals* globals_;
  int64_t budget_;
  flow::Terms& terms_;
  Subjects& subjects_;
  Detail detail_;
  std::deque<Frame> frames_;
  std::vector<Place> loops_ = {{}};
  std::vector<std::pair<flow::Term, Place>> tests_;
  std::map<std::pair<std::string, bool>, flow::Term> global_values_;  // By name and "may be unset".
  std::map<std::string, flow::Term> is_unset_;
  std::map<std::string, flow::Term> set_elsewhere_;
  Place place_;
  size_t depth_ = 0;
  bool retreated_ = false;
};

}  // namespace wfsearch::analysis
