// What its callers read of a process: its name, labels, inputs, outputs and `when:`.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {

// Without the script, which needs no label of its own.
Nodes WhenSection(const Node& body);
std::vector<std::string> LabelsOf(const Node& body);

// True only if both texts define nothing but processes, and callers read the same of those. Keep it
// in step with the Tracer.
bool CallersReadAlike(const std::string& path, std::string_view before, std::string_view after);

}  // namespace wfsearch::nextflow
