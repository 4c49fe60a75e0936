// Finds the manifests of workflows: in a file, and in the text that a resource template submits.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/argo/helm.h"
#include "indexer/languages/documents/document.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::argo {

// Adds "path:line: cause" to the warnings of the file.
void Warn(flow::File& file, std::string_view path, uint32_t line, std::string_view cause);

// For a CronWorkflow, that of the workflows it starts.
const Value& SpecOf(const Value& manifest);
const Value& NameOf(const Value& manifest);

// Those that run something. If the file declares others, `report` is refused or warned.
std::vector<Value> ReadManifests(const SourceTree& tree, const std::string& path,
                                 flow::File& report, ChartValues& chart);

// The Workflow that a template submits, if it does. All its values are at the line of the manifest.
std::optional<Value> ReadChild(const Value& definition, const std::string& path,
                               flow::File& report);

}  // namespace wfsearch::argo
