// The units of all files that stand, and how they call each other.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/graph.h"
#include "indexer/flow/program.h"

namespace wfsearch::analysis {

// A statement, and where it stands in its unit.
struct Site {
  static constexpr uint32_t kNone = UINT32_MAX;

  const flow::Statement* statement = nullptr;
  uint32_t parent = kNone;  // The If or Loop around it.
  bool in_otherwise = false;
  uint32_t callee = kNone;  // Of a call: the number of its unit, if that stands.
};

struct LinkedUnit {
  const std::string* PathOf(const flow::Statement& statement) const {
    return statement.file.empty() ? path : &statement.file;
  }
  const flow::Input* FindInput(const std::string& name) const;
  // The site of the call that an Output names.
  std::optional<uint32_t> FindCall(uint32_t number) const;

  const flow::Unit* unit = nullptr;
  const std::string* path = nullptr;
  flow::Dialect dialect = flow::Dialect::kMethods;
  std::vector<Site> sites;  // Outer ones first.
  absl::flat_hash_map<uint32_t, uint32_t> calls;
  absl::flat_hash_map<std::string, const flow::Input*> inputs;
};

class CallGraph {
 public:
  // Points into `files`, and adds a warning for each unit that is defined twice.
  explicit CallGraph(flow::Files& files);

  uint32_t size() const { return static_cast<uint32_t>(units_.size()); }
  const LinkedUnit& operator[](uint32_t number) const { return units_[number]; }
  bool Has(const std::string& id) const { return numbers_.contains(id); }

  // Each unit comes after those that it calls, unless they are in one cycle.
  const std::vector<uint32_t>& CalleesFirst() const { return cycles_.members.targets(); }
  bool InOneCycle(uint32_t a, uint32_t b) const {
    return cycles_.component_of[a] == cycles_.component_of[b];
  }
  bool IsRecursive(uint32_t number) const;
  std::span<const uint32_t> CycleOf(uint32_t number) const {
    return cycles_.members[cycles_.component_of[number]];
  }

 private:
  void AddSites(const std::vector<flow::Statement>& body, uint32_t parent, bool in_otherwise,
                LinkedUnit& linked) const;

  std::vector<LinkedUnit> units_;
  absl::flat_hash_map<std::string, uint32_t> numbers_;
  Components cycles_;
};

// The argument that a call gives for an input, or null.
const flow::Argument* FindArgument(const flow::Call& call, const std::string& name);

}  // namespace wfsearch::analysis
