// The flow tree: what every reader produces, whatever the language. A reader knows syntax only;
// lowering.h turns the tree into grammars, and branches.h works out what excludes what.

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/grammar/grammar.h"
#include "indexer/import/guard.h"

namespace wfsearch::flow {

struct Step {
  std::string label;  // What the workflow calls it. Shown in trees, and searchable.
  uint32_t line = 0;
  std::vector<Keyword> keywords;
  // What it runs: the id of a unit from any file. If that is empty, or the unit's file is refused,
  // it runs a tool with nothing but the name `tool`; if that is empty too, nothing.
  std::string unit;
  std::string tool;
};

// `if (c) A else B` is two guarded nodes, with c and Not(c).
struct Node {
  enum class Kind : uint8_t { kStep, kGroup, kGuarded, kLoop };

  static Node Of(Step step) { return {.kind = Kind::kStep, .step = std::move(step)}; }
  static Node Group(std::vector<Node> children) { return {.children = std::move(children)}; }
  static Node Guarded(Guard guard, uint32_t line, std::vector<Node> children) {
    return {.kind = Kind::kGuarded,
            .line = line,
            .guard = std::move(guard),
            .children = std::move(children)};
  }
  // The children may run many times, with other values each time.
  static Node Loop(uint32_t line, std::vector<Node> children) {
    return {.kind = Kind::kLoop, .line = line, .children = std::move(children)};
  }

  Kind kind = Kind::kGroup;
  uint32_t line = 0;
  Step step;
  Guard guard;
  std::vector<Node> children;
};

// A workflow, subworkflow or tool: one grammar. Each call of a unit chooses anew in its guards.
struct Unit {
  std::string id;     // The file's path, or the path, '#' and a name. Unique.
  std::string title;  // Shown only: to be searched it must be among the keywords too.
  uint32_t line = 1;
  bool is_module = false;
  std::vector<Keyword> keywords;  // A tool has its name as Field::kTool. The path is added for it.
  std::vector<Node> body;
};

// What a reader made of one file. Messages start with "path:line: ".
struct File {
  std::string language;  // Becomes the label `language`.
  Status status;         // Not OK if the file is refused.
  std::vector<Unit> units;
  std::vector<std::string> warnings;
};

// By path. A file that no reader enters here is passed over.
using Files = std::map<std::string, File>;

}  // namespace wfsearch::flow
