// Renders a template of a Helm chart with the chart's own values.
//
// Whoever installs the chart may give other values. So an arm of an `if` that is not taken is
// rendered too, if it adds workflows, templates or steps, and the result tells which lines depend
// on a value.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::argo {

// Lines are those of the chart's template, and a name is such as "Values.backup.enabled".
struct ChartValues {
  struct Switch {
    uint32_t line = 0;  // Of the `if`.
    std::string name;
  };

  std::map<uint32_t, Switch> switches;     // For lines that the chart's own values leave out.
  std::map<uint32_t, std::string> blanks;  // For lines that a value is written into.
};

struct Rendering {
  uint32_t SourceLine(uint32_t line) const {
    return line > 0 && line <= lines.size() ? lines[line - 1] : 1;
  }

  std::string text;
  std::vector<uint32_t> lines;  // Where each line of the text comes from.
  ChartValues values;
  std::map<uint32_t, std::string> omissions;  // What may be missing from the text, by line.
};

// The folder of the chart whose template `path` is, with its last slash.
std::optional<std::string> FindChart(const SourceTree& tree, const std::string& path);

// Without `all_arms`, the text is only what Helm would give.
StatusOr<Rendering> RenderChartFile(const SourceTree& tree, const std::string& chart,
                                    const std::string& text, bool all_arms);

}  // namespace wfsearch::argo
