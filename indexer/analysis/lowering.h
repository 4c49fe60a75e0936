// Writes a unit's plan as a grammar. Units that call each other cannot be ordered by reuse, so each
// has the others as variables of its own grammar.

#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/analysis/plan.h"

namespace wfsearch::analysis {

// The modules that stand for tools known by name only. Each belongs to the file that names it.
class NamedTools {
 public:
  explicit NamedTools(const CallGraph& graph);

  // Empty if the call names no tool.
  std::string IdOf(const std::string& path, const flow::Call& call) const;
  std::vector<Grammar> GrammarsOf(const std::string& path, const std::string& prefix) const;

 private:
  struct Tool {
    std::string id;
    uint32_t line = 0;
  };

  std::map<std::string, std::map<std::string, Tool>> tools_;  // By file and name.
};

// `plan_of` is asked for the unit, and for those in one cycle with it. The result is not
// normalized.
Grammar Lower(const CallGraph& graph, const NamedTools& tools, const std::string& prefix,
              uint32_t unit, const std::function<const Plan&(uint32_t)>& plan_of);

}  // namespace wfsearch::analysis
