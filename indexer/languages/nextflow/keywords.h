// What processes and workflows say of themselves.

#pragma once

#include <string>
#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {

// The images that the directives of a process name.
void AddContainers(const Node& body, std::vector<Keyword>& keywords);
// The programs in its script, as tools.
void AddPrograms(const Definition& process, std::vector<Keyword>& keywords);
// From the meta.yml that nf-core keeps beside the main.nf of each module and subworkflow.
std::vector<Keyword> ReadMeta(const SourceTree& tree, const Module& module,
                              std::vector<std::string>& warnings);

}  // namespace wfsearch::nextflow
