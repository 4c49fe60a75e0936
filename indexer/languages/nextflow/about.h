// What a pipeline's manifest and a component's meta.yml say of a workflow.

#pragma once

#include <span>
#include <string>

#include "indexer/languages/nextflow/config.h"

namespace wfsearch::nextflow {

// The names in the value of `manifest.contributors`, one to a line.
std::string ContributorsIn(const Node& list);

// `definition` is null for the statements of a script that has no `workflow` block. `config` is
// null unless the module is its pipeline's main script.
About AboutOf(const Module& module, const Definition* definition, const Config* config,
              std::span<const Keyword> keywords);

}  // namespace wfsearch::nextflow
