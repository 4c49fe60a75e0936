// The programs that a process runs.

#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {

// The tests of settings that lead to a script, each with the outcome that it takes.
using Way = std::vector<std::pair<const Node*, bool>>;

struct Program {
  Keyword name;           // Of Field::kOptionalTool if some of the scripts lack it.
  std::vector<Way> ways;  // If such tests alone decide whether it runs.
};

// Where a script tests settings: parameters, and inputs that are one `val`.
struct ScriptTests {
  std::map<size_t, std::string> inputs;  // Those that are tested, by their place.
  // Its only script, if the shell tests a setting there. It has shell::Pasted for each of `pasted`.
  std::string script;
  Nodes pasted;
};
ScriptTests TestsOf(const Node& body);

// From every script that its `script:` or `shell:` section may end in. A stub is not read.
std::vector<Program> ProgramsOf(const Node& body);

}  // namespace wfsearch::nextflow
