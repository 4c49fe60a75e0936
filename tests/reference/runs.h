// The slow twin of indexer/analysis: runs a program under every setting.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "indexer/flow/program.h"

namespace wfsearch::reference {

// The tools that a run holds. The tool named "t5" is bit 5.
using ToolSet = uint64_t;
// Each run that can happen, and the fewest changed settings that it takes.
using Runs = std::map<ToolSet, int>;
// The values to try for an input or an unknown.
using Universe = std::function<std::vector<flow::Term>(const flow::Domain&)>;
using Settings = std::map<std::string, flow::Term>;
struct RunOptions {
  // If given, each setting that has a default is as this says, or else at its default.
  const Settings* fixed = nullptr;
  bool fails_in_loops =
      false;  // As in a real run. The analysis lets a Fail there rule out nothing.
  // Likewise. In a grammar, a call in a loop has outputs if any round could run it.
  bool rounds_decide_outputs = false;
  std::map<std::string, const flow::Input*>* met = nullptr;  // Gets the settings that runs read.
};

// Statements may use the outputs of earlier calls only, and units may not recurse.
// Empty if no run passes, or if there are too many to try in a moment.
Runs RunsOfProgram(const flow::Files& files, const std::string& entry, flow::Terms& terms,
                   const Universe& universe, RunOptions options = {});

// The same for the grammar with this id. A further round of a loop changes no setting.
Runs RunsOfGrammar(const std::map<std::string, Grammar>& grammars, const std::string& id);

}  // namespace wfsearch::reference
