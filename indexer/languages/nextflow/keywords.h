// What processes and workflows say of themselves.

#pragma once

#include <string>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {

// The images that the directives of a process name.
void AddContainers(const Node& body, std::vector<Keyword>& keywords);
// The packages that its `conda` directive lists, or whose environment file it names.
void AddConda(Project& project, const Module& module, const Node& body,
              std::vector<flow::Software>& software);
// From the meta.yml that nf-core keeps beside the main.nf of each module and subworkflow:
// keywords and software.
flow::Unit ReadMeta(const SourceTree& tree, const Module& module,
                    std::vector<std::string>& warnings);

}  // namespace wfsearch::nextflow
